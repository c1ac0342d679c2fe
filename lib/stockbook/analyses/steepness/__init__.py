"""The meta-analysis of steepness."""
