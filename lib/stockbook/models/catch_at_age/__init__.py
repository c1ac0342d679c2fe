"""The catch-at-age family's data as arrays, and its equations."""
