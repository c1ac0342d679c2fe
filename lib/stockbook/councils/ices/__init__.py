"""ICES: the MSY rule, an intermediate year, and the table of catch scenarios."""
