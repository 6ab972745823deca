"""Pure computation: the model, the solvers and the plan check.

Importing this package, its model or its check never loads Numba; the solvers load it on first use.
"""
