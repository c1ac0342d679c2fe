"""An age-structured model of one or two sexes, fitted to catches, indices, lengths and ages together."""
