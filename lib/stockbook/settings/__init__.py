"""The settings that families and analyses share, and the tables that they name."""
