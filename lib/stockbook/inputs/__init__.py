"""Reading and checking parameter files and tables."""
