"""Reading the output of Stock Synthesis 3.30, whose weights are kilograms and whose numbers are thousands."""
