"""Spreadsheets and CSV files, as rows of cells."""
