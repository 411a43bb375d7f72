"""Results on how much other series improve a forecast."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._measure import Measure
from ..report._canvas import Marks, rejecting
from ..report._summary import Caption
from ..tools._text import count
from ._derived import EstimatesWithZeroTest
from ._estimates import estimate_of
from ._measure_set import MeasureSet


class GainResults(EstimatesWithZeroTest):
    """How much of one series' forecast error the past of others removes.

    Returned by ``gain``. The one measure is ``"gain"``, by lag. ``pvalues`` are those
    of a test of no gain that holds under volatility clustering. ``test_relevant(0)``
    gives the same p-values.

    Attributes
    ----------
    target : hashable
        The series that is forecast.
    sources : list
        Those whose past is added.
    """

    _title = "Forecast gain"

    gain = estimate_of("gain", "The share of the remaining error that is removed.")

    def __init__(
        self,
        fit: Fit,
        measure_set: MeasureSet,
        caption: Caption,
        target: Any,
        sources: Sequence[Any],
    ) -> None:
        super().__init__(fit, measure_set, caption)
        self.target, self.sources = target, list(sources)

    @property
    def _tests(self) -> Array:
        near_zero = self._inference(None).near_zero
        assert near_zero is not None
        return near_zero.pvalue

    def _zero_pvalues(self) -> Array:
        return self._tests

    def _marked(
        self, table: pd.DataFrame, measure: Measure, alpha: float
    ) -> Marks | None:
        return rejecting(self._tests, alpha)

    def _statement(self, alpha: float) -> list[str]:
        lag, sources = self._fit.nlags, ", ".join(map(str, self.sources))
        lines = [
            f"With {count(lag, 'lag')}, the share of the remaining error that the past "
            f"of {sources} removes is {self._value(lag, alpha)}; for no gain, "
            f"p = {self._tests[-1]:.3g}.",
            self._rejections(alpha, "a gain"),
        ]
        if ((self.pvalues <= alpha) & (self.conf_int(alpha)["lower"] <= 0)).any():
            lines.append(
                "That test is one-sided, so it can show a gain where the two-sided "
                "interval reaches zero."
            )
        if np.isnan(self._tests).any():
            lines.append("A p-value is missing where too few rows have all their lags.")
        return lines
