"""A file for each kind of limit: its ratios, their names, and how it is explained."""
