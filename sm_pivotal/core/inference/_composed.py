"""Inference that is made of other inference: on a ratio, and across windows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._law import Law, sidak
from ..measures._measure import RATIO, Measure
from ._inference import Inference, sign_of


@dataclass(frozen=True, kw_only=True)
class RatioInference(Inference):
    """Its limits are the exponentials of those of ``log``, whose tests it shares."""

    log: Inference

    @classmethod
    def of(cls, log: Inference, measure: Measure) -> RatioInference:
        """From the inference on a log ratio; ``measure`` describes the ratio."""
        value, low, high = _exp(np.array([log.estimate, log.low, log.high]))
        plain = replace(log, measure=replace(log.measure, kind=RATIO))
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


@dataclass(frozen=True, kw_only=True)
class StackedInference(Inference):
    """It gathers one column from the inference on several batches.

    Attributes
    ----------
    batches : sequence
        Each batch's positions on the axis, and its inference. A position that no batch
        has gets NaN.
    column : int
    """

    batches: Sequence[tuple[Array, Inference]]
    column: int

    @classmethod
    def of(
        cls, measure: Measure, batches: Sequence[tuple[Array, Inference]], column: int
    ) -> StackedInference:
        """``measure`` has a label for each position."""
        empty = np.empty(0)
        law = batches[0][1].law
        blank = cls(
            measure, empty, empty, empty, empty, law, batches=batches, column=column
        )
        names = "estimate", "normalizer", "low", "high"
        arrays: dict[str, Any] = {n: blank._gather(attrgetter(n)) for n in names}
        return replace(blank, **arrays)

    def interval(
        self, alpha: float, clip: bool = True, simultaneous: bool = False
    ) -> tuple[Array, Array]:
        level = float(sidak(alpha, len(self.estimate))) if simultaneous else alpha
        lower, upper = self._gather(lambda batch: np.array(batch.interval(level, clip)))
        return lower, upper

    def pvalue(self, delta: float, alternative: str) -> Array:
        return self._gather(lambda batch: batch.pvalue(delta, alternative))

    def bound(self, alternative: str, alpha: float) -> Array:
        return self._gather(lambda batch: batch.bound(alternative, alpha))

    def _side(self, alternative: str) -> tuple[float, Array, Law]:
        sign = sign_of(alternative)
        return sign, self._gather(lambda batch: batch._side(alternative)[1]), self.law

    def _gather(self, compute: Callable[[Inference], Array]) -> Array:
        parts = [compute(batch)[..., self.column] for _, batch in self.batches]
        assert self.measure.labels is not None
        values = np.full((*parts[0].shape[:-1], len(self.measure.labels)), np.nan)
        for (positions, _), part in zip(self.batches, parts, strict=True):
            values[..., positions] = part
        return values
