"""A finished Stock Synthesis run."""
