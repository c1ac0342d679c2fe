"""Harvest policies and the decision table."""
