"""The parts of the description of a model that families share."""
