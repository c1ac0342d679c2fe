"""The rule that a run brought with it."""
