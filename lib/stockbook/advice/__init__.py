"""Reference points, harvest rules, projections and status, from any `Assessment`."""
