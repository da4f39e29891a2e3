"""Everything that is read or written for people and for other programs."""
