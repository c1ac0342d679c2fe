"""Catch advice averaged over the uncertainty in two parameters."""
