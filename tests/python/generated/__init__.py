"""Random hybrid models, and relations between their runs that need no reference solution.

A seed fixes a relation and a model. `make test-generated CASES=20000 SEED=0` runs many.
"""
