"""MSY reference points and status."""
