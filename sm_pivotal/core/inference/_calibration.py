"""How a method gets the law of the pivot: in the limit, or from resamples."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from types import EllipsisType
from typing import Any, TypeAlias

import numpy as np

from .._typing import Array, Progress
from ..laws._bootstrap import BootstrapLaw, ConservativeLaw
from ..laws._law import Draws, Estimate, Law, ScaledLaw, in_normalizers
from ..measures._measure import CORRELATION, Measure
from ..moments._moments import Moments
from ..resampling._fixed_model import FixedModelResampler
from ..resampling._resampler import Resampler
from ..zero_tests._near_zero import NearZero
from ._evaluation import Evaluator
from ._inference import Inference

# Stands in for the infinite pivot of a resample whose path is flat.
_HUGE = 1e12
# Where gaps leave fewer resamples than this with a pivot, the limit law is used.
FEWEST_PIVOTS = 19
# Up to here, N / (N - k) raises the size of a 5% test to 5.6% at most.
_HARMLESS_INFLATION = 1.05

# The index of one sample in a batch, or ``...`` for all that there are.
Row: TypeAlias = int | EllipsisType


@dataclass(frozen=True)
class Observation:
    """A measure in the samples at hand, as a calibration sees it.

    Attributes
    ----------
    measure : Measure
    estimate : Estimate
    shift : ndarray
        The overfitting allowance.
    evaluator : Evaluator
    moments : sequence of Moments
        With the evaluator, they give related measures of the same samples.
    cosines : int
        How many the tests of zero use.
    progress : Progress
    """

    measure: Measure
    estimate: Estimate
    shift: Array
    evaluator: Evaluator
    moments: Sequence[Moments]
    cosines: int
    progress: Progress
    _related: dict[Hashable, Estimate] = field(default_factory=dict)

    def related(self, measure: Measure, points: int) -> Estimate:
        """Another measure of the same samples, with V from the first grid points."""
        key = measure.key, points
        if key == (self.measure.key, self.evaluator.grid):
            return self.estimate
        if key not in self._related:
            self._related[key] = self.evaluator.estimate(measure, self.moments, points)
        return self._related[key]

    def limit(self, points: int | None = None) -> Law:
        """The law of the pivot in long samples, on all of the grid or on some."""
        return self.evaluator.scheme.law(points or self.evaluator.grid)

    @property
    def rows(self) -> Sequence[Row]:
        """The index of each sample in the estimates."""
        batch = self.estimate.value.shape[:-1]
        return range(batch[0]) if batch else [...]

    def stack(self, arrays: Sequence[Array]) -> Array:
        """From an array (..., n) for each sample, one that broadcasts against all."""
        return np.stack(arrays, axis=-2) if self.estimate.value.ndim > 1 else arrays[0]


class Calibration:
    """The law of the pivot in the limit. Subclasses refine it by resampling.

    Attributes
    ----------
    corrects : bool
        Whether the limits allow for overfitting, and for the removed terms.
    resampler : type or None
    single_precision : bool
        Whether that is enough for the resamples.
    seed : int or None
        What ``rng=None`` stands for.
    monotone_limits : bool
        Whether the limits use that more lags cannot make a forecast worse.
    """

    resampler: type[Resampler] | None = None
    single_precision = False
    seed: int | None = None
    monotone_limits = False

    def __init__(self, corrects: bool = True) -> None:
        self.corrects = corrects

    def count(self, reps: int, passed: bool, nobs: int, coefficients: int) -> int:
        """How many resamples a forecast with so many coefficients gets.

        ``passed`` is False if ``reps`` is only the default.
        """
        return reps if self.resampler else 0

    def coordinate(self, measure: Measure, grid: int) -> tuple[Measure, int]:
        """What resamples must estimate for a measure, and on how many grid points."""
        return measure, grid

    def condense(self, observed: Observation, row: Row, draws: Draws) -> Any:
        """The table that the law keeps of the draws of one sample of the batch."""
        raise NotImplementedError

    def law(self, observed: Observation, tables: Sequence[Any]) -> tuple[Law, Array]:
        """The law, and the allowance that its limits still need.

        ``tables`` has one from ``condense`` for each sample, or none without resamples.
        """
        law = observed.limit()
        samples = observed.evaluator.parts[0]
        if self.corrects and observed.measure.kind is CORRELATION and samples.has_terms:
            # With many terms removed, V understates the error of a correlation.
            harmful = samples.inflation > _HARMLESS_INFLATION
            law = ScaledLaw(law, np.sqrt(np.where(harmful, samples.inflation, 1)))
        return law, observed.shift

    def near_zero(self, observed: Observation, inference: Inference) -> NearZero | None:
        """How a test of zero enters the inference, if it does."""
        measure = observed.measure
        if measure.zero_test is None or measure.between:
            return None
        samples = observed.evaluator.parts[0]
        tests = measure.zero_test(
            samples, observed.evaluator.nlags, observed.cosines, **measure.arguments
        )
        pvalues = observed.progress(
            (test() for test in tests), [1] * len(tests), "tests"
        )
        pvalue = np.concatenate(list(pvalues), axis=-1)
        return NearZero(pvalue, samples.nobs, decisive=True)


class BootstrapCalibration(Calibration):
    """It keeps every resampled pivot, and counts them."""

    resampler = FixedModelResampler

    def condense(self, observed: Observation, row: Row, draws: Draws) -> Array:
        truth, value, normalizer = draws
        reps = value.shape[1]
        pivots = in_normalizers(value - truth, normalizer).clip(-_HUGE, _HUGE)
        # Where gaps leave a resample without a pivot, the others take its place.
        for variant, lag in np.argwhere(np.isnan(pivots).any(axis=1)):
            column = pivots[variant, :, lag]
            known = column[~np.isnan(column)]
            if len(known) < FEWEST_PIVOTS:
                levels = np.arange(1, reps + 1) / (reps + 1)
                known = np.array(list(map(observed.limit().isf, levels)))
            column[:] = np.resize(known, reps)
        return pivots

    def law(self, observed: Observation, tables: Sequence[Array]) -> tuple[Law, Array]:
        shift = in_normalizers(observed.shift, observed.estimate.normalizer)
        laws = [BootstrapLaw(variant) for variant in observed.stack(tables)]
        return ConservativeLaw(laws, observed.limit(), shift), np.zeros(1)
