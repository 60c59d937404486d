"""Bayesian regression without burn-in bias, with an error bar on every number.

Call `fit` with a formula and a table, and read the `Fit` that it returns.
"""

from ._comparison import compare
from ._errors import DataError, Error, FitWarning, SamplingError, SpecificationError
from ._fit import fit
from ._native import __version__
from ._result import Fit

__all__ = [
    "DataError",
    "Error",
    "Fit",
    "FitWarning",
    "SamplingError",
    "SpecificationError",
    "__version__",
    "compare",
    "fit",
]

# Tracebacks and pickles then name the public place, which will not move.
for _class in (DataError, Error, Fit, FitWarning, SamplingError, SpecificationError):
    _class.__module__ = __name__
del _class
