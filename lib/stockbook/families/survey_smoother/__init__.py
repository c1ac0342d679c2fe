"""The random-effects smoother of survey biomass."""
