"""Search methods, and the driver that owns their budget and log."""
