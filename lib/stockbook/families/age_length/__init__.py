"""Numbers at age, fished by season and observed through lengths."""
