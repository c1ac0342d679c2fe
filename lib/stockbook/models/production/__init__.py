"""The production family's population, and its samples of ages."""
