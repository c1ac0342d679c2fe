"""What a parameter file can ask for beside its models. Each folder holds all of one, and `Settings` lists them."""
