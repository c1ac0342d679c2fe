"""The residual bootstrap."""
