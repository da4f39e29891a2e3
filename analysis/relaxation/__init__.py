"""Inequalities that every feasible design keeps, for proofs. docs/methods.md derives them."""
