"""A whole parameter file: its top level, its reading, and the tasks that it calls for."""
