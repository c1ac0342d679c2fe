"""The input files of Stock Synthesis 3.30, converted to a model of the integrated family."""
