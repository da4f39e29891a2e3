"""Studies: their files, their expansion into runs, and their execution."""
