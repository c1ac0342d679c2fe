"""The Pacific Fishery Management Council: its rule for groundfish."""
