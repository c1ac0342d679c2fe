"""Fitting any model family, and the diagnostics that refit it."""
