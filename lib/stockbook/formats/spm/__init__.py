"""The input files of the Alaska Fisheries Science Center's standard projection model."""
