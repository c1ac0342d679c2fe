"""A target, a ramp and a buffer, for any manager. The councils `own` and `pacific` are built on it."""
