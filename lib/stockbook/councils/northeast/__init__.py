"""The US Northeast: F40% for FMSY, an ABC at 75% of it, and the retrospective adjustment."""
