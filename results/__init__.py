"""Stored studies. Only writing a report loads Numba, for the cautions on its designs.

Data flows up from `store` through `statistics` into `StudyData`; `figures` and `report` show it,
and `Study` offers all of that to users.
"""
