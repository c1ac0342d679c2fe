"""An earlier run's accepted model."""
