"""Inference on a ratio, from that on its logarithm."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._typing import Array
from ..measures._measure import Measure
from ._inference import Inference


@dataclass(frozen=True, kw_only=True)
class RatioInference(Inference):
    """Its limits are the exponentials of those of ``log``, whose tests it shares."""

    log: Inference

    @classmethod
    def of(cls, log: Inference, measure: Measure) -> RatioInference:
        """From the inference on a log ratio; ``measure`` describes the ratio."""
        value, low, high = _exp(np.array([log.estimate, log.low, log.high]))
        plain = replace(log, measure=replace(log.measure, signed=False))
        return cls(
            measure, value, value * log.normalizer, low, high, log.law, log=plain
        )

    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        lower, upper = self.log.interval(alpha, False, simultaneous)
        return _exp(lower), _exp(upper)

    def pvalue(self, delta: float, alternative: str) -> Array:
        return self.log.pvalue(np.log(max(delta, 1e-300)), alternative)

    def bound(self, alternative: str, alpha: float) -> Array:
        return _exp(self.log.bound(alternative, alpha))


@np.errstate(over="ignore")
def _exp(values: Array) -> Array:
    return np.exp(values)
