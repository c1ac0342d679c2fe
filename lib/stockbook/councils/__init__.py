"""The councils. Each folder holds all of one, and `stockbook.registry` lists them."""
