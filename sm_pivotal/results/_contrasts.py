"""Results on the difference between two fits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.inference._ratio import RatioInference
from ..core.measures._measure import Measure
from ..report._summary import Caption
from ._derived import EstimatesWithZeroTest
from ._measure_set import MeasureSet


class ContrastResults(EstimatesWithZeroTest):
    """The difference in a measure between two periods or two series, or its ratio.

    Returned by ``contrast``. Its one measure has the name of the one compared.
    ``pvalues`` are for no difference. ``test_relevant`` concerns the absolute
    difference, or the ratio itself.

    Attributes
    ----------
    ratio : bool
        Whether the estimates are ratios.
    """

    _title = "Contrast"

    def __init__(
        self, fit: Fit, measure: Measure, caption: Caption, assumption: str, ratio: bool
    ) -> None:
        super().__init__(fit, MeasureSet.by_name(measure), caption)
        self._assumption, self.ratio, self._reference = assumption, ratio, float(ratio)

    def _inference(self, name: str | None) -> Inference:
        found = super()._inference(name)
        if not self.ratio:
            return found
        first = found.measure.between[0]
        measure = replace(
            found.measure, label=f"ratio of the {first.label}", signed=False
        )
        measure = replace(measure, limits=(0.0, np.inf), predictable=first.predictable)
        return RatioInference.of(found, measure)

    def _zero_pvalues(self) -> Array:
        return super()._inference(None).pvalue(0.0, "greater")

    def _statement(self, alpha: float) -> list[str]:
        found = self._inference(None)
        last, measure = found.labels[-1], found.measure
        return [
            f"At {measure.axis} {last}, the {measure.label}, first "
            f"{'over' if self.ratio else 'minus'} second, is "
            f"{self._value(last, alpha)}; for no difference, p = "
            f"{self.pvalues[last]:.3g}.",
            self._rejections(alpha, "a difference"),
            self._assumption,
        ]
