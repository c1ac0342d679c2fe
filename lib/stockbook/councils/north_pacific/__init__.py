"""The North Pacific council: the six tiers of Amendment 56."""
