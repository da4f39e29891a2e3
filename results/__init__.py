"""Stored studies. Numba is loaded only for the cautions and the ratios of a design.

Data flows up from `store` through `statistics` into `StudyData`; `figures` and `report` show it,
and `Study` offers all of that to users.
"""
