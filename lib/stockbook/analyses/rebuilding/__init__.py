"""Rebuilding times and probabilities."""
