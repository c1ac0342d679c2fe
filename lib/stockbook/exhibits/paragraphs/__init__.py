"""The paragraphs that any model can have. `stockbook.paragraphs` lists the public ones."""
