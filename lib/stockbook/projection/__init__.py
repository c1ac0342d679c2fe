"""Running any `Stock` forward: one year, equilibria per recruit, harvest rules and future recruits."""
