"""Starting a project, and a stock within it."""
