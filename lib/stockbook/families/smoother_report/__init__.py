"""A finished fit of an ADMB survey smoother, taken from its report as it stands."""
