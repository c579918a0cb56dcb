"""Learn the structure of Bayesian networks, and ask them questions.

>>> fit = hoppe.learn(frame)                                 # doctest: +SKIP
>>> fit.links                                                # doctest: +SKIP
>>> fit.effect("wage", of="course")                          # doctest: +SKIP
>>> fit.query("flu", given={"fever": "yes"})                 # doctest: +SKIP
"""

from typing import TYPE_CHECKING

from ._answer import Answer, Effect
from ._call import HoppeError, HoppeWarning
from ._fit import Fit
from ._learn import learn, load_results, run, validate
from ._native import version as __version__
from ._results import Results

if TYPE_CHECKING:
    from ._classifier import Classifier as Classifier

# `Classifier` is left out, so that `import *` needs no scikit-learn.
__all__ = [
    "Answer",
    "Effect",
    "Fit",
    "HoppeError",
    "HoppeWarning",
    "Results",
    "__version__",
    "learn",
    "load_results",
    "run",
    "validate",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        if name != "Classifier":
            raise AttributeError(f"module 'hoppe' has no attribute {name!r}")
        from ._convert import optional

        optional("sklearn", "scikit-learn")
        from ._classifier import Classifier

        return Classifier
