"""The parts of the catch-at-age family's settings, and the reading of its tables."""
