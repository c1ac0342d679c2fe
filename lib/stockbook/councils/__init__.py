"""Each council's harvest rule, status and summary."""
