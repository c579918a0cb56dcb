"""What a query gives."""

from typing import Any

import pandas as pd


class Answer(dict[str, Any]):
    """The fields of `hoppe query --json`, as keys and as attributes. It prints as the command does.

    A category has `states`, and lists `probability`, `low` and `high`. A measurement has `mean`, `low` and `high`,
    and for single cases `sd` and `range`. Under `do`, `readings` says where graphs disagree.
    """

    def __init__(self, fields: dict[str, Any], text: str) -> None:
        super().__init__(fields)
        self._text = text

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"this answer has no {name!r}")
        return self[name]

    def __repr__(self) -> str:
        return self._text.rstrip()

    def to_frame(self) -> pd.DataFrame:
        """A row for each state, or one for a measurement."""
        if "states" in self:
            figures = {name: self[name] for name in ["probability", "low", "high"]}
            return pd.DataFrame(figures, index=pd.Index(self["states"], name=self["target"]))
        return pd.DataFrame({name: self[name] for name in ["mean", "low", "high", "sd"]}, index=[self["target"]])
