"""Draws from a fitted model's posterior."""
