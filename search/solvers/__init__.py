"""Compiled solvers for the models that methods build. They know nothing of trusses."""
