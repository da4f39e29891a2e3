"""One analysed design as a file for another program."""
