"""The figures that any model can have. `stockbook.figures` lists the public ones."""
