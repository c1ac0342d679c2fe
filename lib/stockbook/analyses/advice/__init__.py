"""Catch limits and status, under a council's rule."""
