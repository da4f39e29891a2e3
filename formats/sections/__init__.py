"""Section tables: their cells, what their columns mean, and the catalog that they hold."""
