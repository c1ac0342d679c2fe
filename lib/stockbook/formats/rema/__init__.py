"""Tables of survey biomass, as the rema package takes them."""
