"""What models and analyses yield, labelled by year and age. Plain data: no JAX, no files."""
