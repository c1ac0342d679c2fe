"""A stock complex: other models of the run, managed under one set of catch limits."""
