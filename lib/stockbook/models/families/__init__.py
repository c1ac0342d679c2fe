"""One module for each model family, named after it, with a class `Model`."""
