"""From a user's file to checked cells, or to checked blocks of settings."""
