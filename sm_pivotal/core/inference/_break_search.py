"""A test for a change in a measure at an unknown date.

At each candidate date the two sides are fitted apart. Their difference is formed on the
arcsine or log scale, and divided by the root of the sum of their squared V. The
statistic is the largest of these pivots, each standardized by its mean and standard
deviation in resamples of the whole sample. Those resamples also give its distribution.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .._batch import DeterministicTerms, SampleBatch
from .._typing import Array
from ..laws._law import Estimate, in_normalizers
from ..laws._scales import AngleScale, LogScale
from ..measures._measure import Measure
from ..resampling._fixed_model import FixedModelResampler
from ._evaluation import Evaluator
from ._schemes import Scheme

SIDE_COSINES = 16


class Side(Protocol):
    """The part of a sample on one side of a date."""

    @property
    def span(self) -> slice:
        """Its columns in the whole sample."""

    @property
    def terms(self) -> DeterministicTerms:
        """Its own terms."""


@dataclass
class BreakSearch:
    """Compares the two sides of each split, in a sample and in its resamples."""

    whole: SampleBatch
    splits: Sequence[tuple[Side, Side]]
    measure: Measure
    lag: int
    scheme: Scheme

    def resample(self, members: Array) -> Array:
        """The pivots (B, J) at each date in the next B resamples."""
        resampler, rng = self._source
        return self._pivots(resampler.draw_corrected(rng, len(members)))

    def statistics(self, resampled: list[Array]) -> tuple[Array, Array]:
        """The statistic at each date (J,), and its largest value in each resample."""
        # The sample counts as one more resample, so the test is exact under the model.
        pivots = np.vstack([self._pivots(self.whole.x[None]), *resampled])
        known = np.ma.masked_invalid(pivots.clip(-1e3, 1e3))
        sizes = np.abs(known - known.mean(axis=0)) / (known.std(axis=0) + 1e-9)
        return sizes[0].filled(np.nan), sizes[1:].max(axis=1).compressed()

    def likeliest_split(self) -> int:
        """The one that least squares would pick, with the largest n1 n2 change ** 2."""
        sizes = [before.terms.nobs * after.terms.nobs for before, after in self.splits]
        changes = [
            self._compare(self.whole.x[None], split).value[0] for split in self.splits
        ]
        return int(np.nan_to_num(sizes * np.square(changes)).argmax())

    @cached_property
    def _source(self) -> tuple[FixedModelResampler, np.random.Generator]:
        resampler = FixedModelResampler([self.whole])
        if self.measure.in_units:
            # A change in the variance would pass for volatility clustering, and the
            # resamples would hide it. So the volatility is fitted without that change.
            later = self.splits[self.likeliest_split()][1]
            resampler.remove_variance_change(later.span.start)
        return resampler, np.random.default_rng(0)

    def _pivots(self, x: Array) -> Array:
        changes = [self._compare(x, split) for split in self.splits]
        return np.column_stack([in_normalizers(*change) for change in changes])

    @np.errstate(all="ignore")
    def _compare(self, x: Array, split: tuple[Side, Side]) -> Estimate:
        """The difference (B,) between the sides of series (B, d, N), with its V."""
        sides = []
        column = self.lag - self.measure.first
        scheme = self.scheme.resampled if len(x) > 1 else self.scheme
        for side in split:
            part = SampleBatch(
                self.whole.x[:, side.span], self.whole.scale, [side.terms]
            )
            cosines = min(SIDE_COSINES, side.terms.nobs // 2)
            evaluator = Evaluator([part], max(self.lag, 1), scheme, cosines)
            moments = evaluator.replicate([side.terms.remove(x[..., side.span].copy())])
            value, normalizer = evaluator.estimate(self.measure.base, moments)
            at_lag = Estimate(value[:, column], normalizer[:, column])
            sides.append(_on_scale(self.measure, at_lag))
        (before, first), (after, second) = sides
        return Estimate(before - after, np.hypot(first, second))


def _on_scale(measure: Measure, estimate: Estimate) -> Estimate:
    if measure.in_units:
        return LogScale(estimate).of_estimates(estimate)
    if not measure.signed:  # an error share, whose root is a correlation
        root = np.sqrt((1 - estimate.value).clip(1e-12))
        estimate = Estimate(root, estimate.normalizer / (2 * root))
    return AngleScale(estimate).of_estimates(estimate)
