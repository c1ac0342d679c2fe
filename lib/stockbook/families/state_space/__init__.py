"""Age-structured models whose numbers at age, and perhaps their fishing mortality, are random effects."""
