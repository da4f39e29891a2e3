"""The driver, which runs every method and owns its budget and its log."""
