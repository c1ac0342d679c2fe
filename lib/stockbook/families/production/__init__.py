"""The age-structured production model."""
