"""From a run to its finished folder: tasks, cache, notebooks, assembly and rendering."""
