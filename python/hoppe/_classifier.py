"""A classifier for scikit-learn."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from ._learn import learn

# The states of the class are its places in `classes_`, so any labels will do.
STATE = "class {}"


class Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Learns a posterior over networks on the features and the class together, and predicts by its average.

    The features may be categories or measurements, and have gaps. The parameters are those of `hoppe.learn`, and
    `settings` holds any others. `score` is the accuracy. After `fit`, `fit_` is the `Fit`, and `classes_` the classes.
    """

    def __init__(
        self,
        iterations: int | None = None,
        max_seconds: float | None = None,
        seed: int = 1,
        prior: str | None = None,
        likelihood: str | None = None,
        threads: int | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        self.iterations = iterations
        self.max_seconds = max_seconds
        self.seed = seed
        self.prior = prior
        self.likelihood = likelihood
        self.threads = threads
        self.settings = settings

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.categorical = tags.input_tags.string = True
        return tags

    def fit(self, X: Any, y: Any) -> "Classifier":
        """Learns from the features `X` and the classes `y`."""
        table, labels = _table(X), np.asarray(y).reshape(-1)
        if len(labels) != len(table):
            raise ValueError(f"X has {len(table)} rows, and y has {len(labels)}")
        if pd.isna(labels).any():
            raise ValueError("y has a missing value; leave those rows out, or use hoppe.learn")
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.n_features_in_, self._features = table.shape[1], list(table.columns)
        self._target = _plain(getattr(y, "name", None) or "class") or "class"
        while self._target in map(_plain, table.columns):
            self._target += "_"
        classes = pd.Categorical([STATE.format(code) for code in codes])
        given = {name: value for name, value in self.get_params().items() if name != "settings" and value is not None}
        settings = {"quiet": True, **given, **(self.settings or {})}
        # With its states declared, the class is never taken for an identifier or for free text.
        settings["states"] = {**settings.get("states", {}), self._target: list(classes.categories)}
        if settings.get("columns") is not None:
            settings["columns"] = list(dict.fromkeys([*settings["columns"], self._target]))
        self.fit_ = learn(table.assign(**{self._target: classes}), **settings)
        return self

    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """A row for each row of `X`, and a column for each of `classes_`."""
        check_is_fitted(self, "fit_")
        found = self.fit_.predict(_table(X, self._features), self._target, threads=self.threads, quiet=True)
        found.columns = pd.Index([name.rpartition("=")[2] for name in found.columns])
        columns = [STATE.format(code) for code in range(len(self.classes_))]
        return found.reindex(columns=columns, fill_value=0.0).to_numpy(np.float64)

    def predict(self, X: Any) -> NDArray[Any]:
        """The likeliest class of each row."""
        places = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[places])


def _plain(name: object) -> str:
    """A name without the differences that nobody can see, which the engine does not keep."""
    return " ".join("".join(filter(str.isprintable, unicodedata.normalize("NFKC", str(name)))).split())


def _table(features: Any, names: list[str] | None = None) -> pd.DataFrame:
    """An array's columns go by their places. An index is no feature."""
    if isinstance(features, pd.DataFrame):
        return features.rename(columns=str).reset_index(drop=True)
    if hasattr(features, "__arrow_c_stream__") and hasattr(features, "to_pandas"):
        return _table(features.to_pandas())
    table = pd.DataFrame(features.toarray() if hasattr(features, "toarray") else features).infer_objects()
    table = table.reset_index(drop=True)
    if names is not None and len(names) != table.shape[1]:
        raise ValueError(f"X has {table.shape[1]} features, and the classifier was fitted with {len(names)}")
    return table.set_axis(names or [f"x{place}" for place in range(table.shape[1])], axis=1)
