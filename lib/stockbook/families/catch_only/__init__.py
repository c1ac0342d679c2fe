"""A stock that is known only by its catch."""
