"""Other programs' models, turned into problem files."""
