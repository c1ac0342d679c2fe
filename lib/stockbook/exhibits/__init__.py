"""Tables, figures and formatted numbers, each from results alone."""
