"""An assessment that is known by the standard projection model's stock file."""
