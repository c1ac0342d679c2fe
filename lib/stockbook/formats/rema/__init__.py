"""The files of the rema package, and of the ADMB smoothers before it."""
