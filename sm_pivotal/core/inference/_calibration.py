"""How a method gets the law of the pivot: in the limit, or from resamples."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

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
_FEWEST_DRAWS = 19
# Up to here, N / (N - k) raises the size of a 5% test to 5.6% at most.
_HARMLESS_INFLATION = 1.05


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
        scheme = self.evaluator.scheme
        return scheme.law(points or self.evaluator.grid, scheme.name)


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

    def condense(self, observed: Observation, row: Any, draws: Draws) -> Array:
        """What the law keeps, (..., n), of the draws of one sample of the batch.

        ``row`` indexes that sample.
        """
        raise NotImplementedError

    def law(self, observed: Observation, table: Array | None) -> tuple[Law, Array]:
        """The law, and the allowance that its limits still need."""
        law = observed.limit()
        measure = observed.measure
        part = observed.evaluator.parts[0]
        if self.corrects and measure.kind is CORRELATION and part.has_terms:
            # With many terms removed, V understates the error of a correlation.
            inflation = np.where(
                part.inflation > _HARMLESS_INFLATION, part.inflation, 1
            )
            law = ScaledLaw(law, np.sqrt(inflation))
        return law, observed.shift

    def near_zero(self, observed: Observation, inference: Inference) -> NearZero | None:
        """How a test of zero enters the inference, if it does."""
        measure, evaluator = observed.measure, observed.evaluator
        if measure.zero_test is None or measure.between:
            return None
        samples, options = evaluator.parts[0], (evaluator.nlags, observed.cosines)
        tests = measure.zero_test(samples, *options, **measure.arguments)
        found = (test() for test in tests)
        pvalues = np.concatenate(
            list(observed.progress(found, [1] * len(tests), "tests")), axis=-1
        )
        return NearZero(pvalues, samples.nobs, decisive=True)


class BootstrapCalibration(Calibration):
    """It keeps every resampled pivot, and counts them."""

    resampler = FixedModelResampler

    def condense(self, observed: Observation, row: Any, draws: Draws) -> Array:
        truth, value, normalizer = draws
        reps = value.shape[1]
        pivots = in_normalizers(value - truth, normalizer).clip(-_HUGE, _HUGE)
        # Where gaps leave a resample without a pivot, the others take its place.
        for variant, lag in np.argwhere(np.isnan(pivots).any(axis=1)):
            column = pivots[variant, :, lag]
            known = column[~np.isnan(column)]
            if len(known) < _FEWEST_DRAWS:
                levels = np.arange(1, reps + 1) / (reps + 1)
                known = np.array(list(map(observed.limit().isf, levels)))
            column[:] = np.resize(known, reps)
        return pivots

    def law(self, observed: Observation, table: Array | None) -> tuple[Law, Array]:
        assert table is not None
        shift = in_normalizers(observed.shift, observed.estimate.normalizer)
        laws = list(map(BootstrapLaw, table))
        return ConservativeLaw(laws, observed.limit(), shift), np.zeros(1)
