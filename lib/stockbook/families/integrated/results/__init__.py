"""The results of an integrated model, as labelled tables."""
