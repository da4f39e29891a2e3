"""Stored studies: format, statistics, figures and the report. Never imports Numba."""
