"""Refits that each leave out one survey."""
