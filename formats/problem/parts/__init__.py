"""Parts of the problem file, each with its tables, its checks and its way back to a table."""
