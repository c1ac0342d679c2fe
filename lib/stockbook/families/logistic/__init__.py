"""The logistic production model, for rebuilding analysis."""
