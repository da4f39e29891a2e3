"""The problem: its model, its files and their checks, and the bundled problems."""
