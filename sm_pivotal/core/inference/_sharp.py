"""The calibration of ``"sharp"``, in the order of docs/method.md.

1. ``count``: how many resamples are drawn, each from a model of its own.
2. ``coordinate`` and ``_scale``: the scale on which the pivots are formed.
3. ``condense``: the test is inverted, and its limits are corrected.
4. ``law``: those limits give intervals and p-values at every level.
5. ``near_zero``: a test of zero judges the smallest shares.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._inversion import TAILS, Inversion, invert, invert_fixed_law, knot_scores
from ..laws._law import TINY, Draws, Estimate, Law, in_normalizers
from ..laws._scales import LogScale, Scale, ShareScale
from ..laws._sharp_law import SharpLaw
from ..measures._measure import SHARE, Measure
from ..moments._moments import Moments
from ..resampling._random_models import RandomModelResampler
from ..zero_tests._f_tests import white_noise_test
from ..zero_tests._near_zero import NearZero
from ._calibration import FEWEST_PIVOTS, Calibration, Observation, Row
from ._inference import Inference

# At least this many resamples are drawn, since fewer make the 2.5% tails too short.
_FEWEST = 99
# Above so many rows the default number of resamples falls in proportion, to save time,
# but not below ``_FEWEST_BY_DEFAULT``.
_SHORT = 250
_FEWEST_BY_DEFAULT = 499
# From so many rows on, with so many for each coefficient, there is no resampling.
_LONG = 10_000
_ROWS_PER_COEFFICIENT = 250
# The share of the cosines that a variance uses: only the slowest see volatility drift.
_SLOW_COSINES = 1 / 3
# The limits of a variance are at most this many times as far out as Student's.
_MOST_STRETCH = 4.0
# A pivot that rejects at this level needs no help from the test of white noise.
_SURE = 1e-4


class SharpCalibration(Calibration):
    """It inverts a test over resamples whose true values differ."""

    resampler = RandomModelResampler
    single_precision = True
    seed = 0
    monotone_limits = True

    def count(self, reps: int, passed: bool, nobs: int, coefficients: int) -> int:
        if nobs >= max(_LONG, _ROWS_PER_COEFFICIENT * coefficients):
            return 0
        if passed:
            return max(reps, _FEWEST)
        return min(reps, max(reps * _SHORT // nobs, _FEWEST_BY_DEFAULT))

    def coordinate(self, measure: Measure, grid: int) -> tuple[Measure, int]:
        if measure.kind is SHARE:
            return _root_measure(measure), grid
        if measure.of_variances:
            return measure, max(math.ceil(_SLOW_COSINES * grid), 2)
        return measure, grid

    def condense(self, observed: Observation, row: Row, draws: Draws) -> Inversion:
        measure = observed.measure
        scale, student = self._scale(observed, row)
        scores = knot_scores(student)[:, None]
        truths, pivots = _truths_and_pivots(scale, draws)
        if measure.of_variances:
            # The size of a variance is only a unit, which the pivot's law ignores.
            pivots = _bound_stretch(pivots, scale, student)
            knots, tests = invert_fixed_law(pivots, student)
        else:
            knots, tests = invert(scale, truths, pivots, student)
        if measure.between:
            knots = _halfway_to_symmetric(knots, pivots, student)
        knots = _students_where_unknown(knots, scores, scale)
        if measure.kind is SHARE:
            knots = _at_least_students(knots, scores, scale, observed)
        return Inversion(_strictly_rising(knots, scores), tests)

    def law(
        self, observed: Observation, tables: Sequence[Inversion]
    ) -> tuple[Law, Array]:
        if observed.measure.between and not tables:
            return super().law(observed, tables)
        scale, student = self._scale(observed, ..., resampled=bool(tables))
        if tables:
            knots = observed.stack([table.knots for table in tables])
            tests = observed.stack([table.tests for table in tables])
        else:
            knots = _students_knots(observed, student)
            tests = None
        return SharpLaw(observed.estimate, scale, knots, tests, student), np.zeros(1)

    def near_zero(self, observed: Observation, inference: Inference) -> NearZero | None:
        if test_of_zero := super().near_zero(observed, inference):
            return test_of_zero._replace(in_intervals=True)
        measure = observed.measure
        samples = observed.evaluator.parts[0]
        dim, nobs = samples.shape[-2:]
        if dim > 1 or nobs >= _LONG or measure.between or not measure.white_noise_lags:
            return None
        lags = measure.white_noise_lags(observed.evaluator.nlags, **measure.arguments)
        pvalues = _white_noise_pvalues(observed, inference, lags)
        return NearZero(pvalues, samples.nobs, decisive=False, in_intervals=True)

    def _scale(
        self, observed: Observation, row: Row, resampled: bool = True
    ) -> tuple[Scale, Law]:
        """The scale for some rows of the batch, and Student's law on it."""
        measure = observed.measure
        coordinate, cosines = self.coordinate(measure, observed.evaluator.grid)
        if not resampled:
            cosines = observed.evaluator.grid
        value, normalizer = observed.related(coordinate, cosines)
        estimate = Estimate(value[row], normalizer[row])
        student = observed.limit(cosines)
        if measure.kind is SHARE:
            return ShareScale(estimate, _chance_share(observed)[row]), student
        return measure.kind.scale(estimate), student


# The scale of a share


def _root_measure(measure: Measure) -> Measure:
    """The correlation r of an error share 1 - r ** 2, signed if it has a sign."""
    arguments = {"share": measure.function, "signed": measure.correlation}
    return replace(measure, function=_root, arguments=arguments | {**measure.arguments})


def _root(
    moments: Moments, share: Callable, signed: Callable | None, **arguments: Any
) -> Array:
    roots = 1 - share(moments, **arguments)
    np.sqrt(np.maximum(roots, 0, out=roots), out=roots)
    if signed and (correlations := signed(moments, **arguments)) is not None:
        roots[..., : correlations.shape[-1]] = correlations
    return roots


def _chance_share(observed: Observation) -> Array:
    """(m - 1) / N for a share that rests on m coefficients, shaped as its estimates.

    The share's allowance is a = N / (N - m), so that is (1 - 1 / a) (1 - 1 / m).
    """
    samples = observed.evaluator.parts[0]
    nlags = observed.evaluator.nlags
    allowance = observed.measure.allowance
    assert allowance is not None
    # In a very long sample, N (a - 1) counts the coefficients exactly.
    fitted = samples.shape[-2] * np.arange(nlags + 1)
    coefficients = np.rint((allowance(1e9 / (1e9 - fitted)) - 1) * 1e9)
    factors = allowance(samples.factors(nlags))
    share = (1 - 1 / factors) * (1 - 1 / coefficients)
    return np.broadcast_to(share, observed.estimate.value.shape)


# The pivots, and the corrections to the limits that they give


def _truths_and_pivots(scale: Scale, draws: Draws) -> tuple[Array, Array]:
    """The resamples' true values and pivots on a scale, (n, reps) each.

    Gaps can leave a resample without a pivot, and the others then take its place. Where
    too few are left, all are NaN.
    """
    truths = scale.of_truths(draws.truth[0])
    pivots = scale.pivots(Estimate(draws.value[0], draws.normalizer[0]), truths)
    truths, pivots = truths.T.copy(), pivots.clip(-1e6, 1e6).T.copy()
    for lag in np.flatnonzero(np.isnan(pivots).any(axis=1)):
        known = np.flatnonzero(~np.isnan(pivots[lag]))
        if len(known) < FEWEST_PIVOTS:
            truths[lag] = pivots[lag] = np.nan
        else:
            repeated = np.resize(known, pivots.shape[1])
            truths[lag], pivots[lag] = truths[lag, repeated], pivots[lag, repeated]
    return truths, pivots


def _bound_stretch(pivots: Array, scale: Scale, student: Law) -> Array:
    """Keep the pivots (n, reps) of a variance within ``_MOST_STRETCH`` of Student's.

    If the sample has an outlier, the resamples that lack it have huge pivots. The bound
    applies on the variance's own scale, to the distance from the median pivot.
    """
    reps = pivots.shape[1]
    ranks = pivots.argsort(axis=1).argsort(axis=1)
    scores = np.abs(student.isf(np.arange(1, reps + 1) / (reps + 1)))
    farthest = _MOST_STRETCH * scores[ranks]
    if isinstance(scale, LogScale):
        spread = scale.spread[:, None].clip(TINY)
        farthest = np.log1p(farthest * spread) / spread
    median = np.median(pivots, axis=1, keepdims=True)
    return median + np.clip(pivots - median, -farthest, farthest)


def _halfway_to_symmetric(knots: Array, pivots: Array, student: Law) -> Array:
    """Move a contrast's limits halfway to those of the absolute pivot.

    A difference does not fix the pivot's law, which also depends on the level of both
    samples. So the asymmetry that the resamples show is only half trusted.
    """
    symmetric = invert_fixed_law(np.hstack([pivots, -pivots]), student)
    return (knots + symmetric.knots) / 2


def _students_where_unknown(knots: Array, scores: Array, scale: Scale) -> Array:
    """Take Student's limits where gaps leave no pivots, or the sample's V is zero."""
    return scores + np.nan_to_num(knots - scores) * (scale.spread > 0)


def _at_least_students(
    knots: Array, scores: Array, scale: Scale, observed: Observation
) -> Array:
    """Put an error share's lower limit, R-squared's upper, no nearer than Student's.

    Near zero, resamples understate how large a root without a sign can be. The signed
    correlation of one series needs no such help.
    """
    signed = scale.folded & (observed.evaluator.parts[0].shape[-2] == 1)
    return np.where((scores < 0) & ~signed, np.minimum(knots, scores), knots)


def _strictly_rising(knots: Array, scores: Array) -> Array:
    """Make the knots strictly increasing. Where two cross, the wider limit stands."""
    middle = len(TAILS)
    lower = np.minimum.accumulate(knots[middle::-1])[:0:-1]
    upper = np.maximum.accumulate(knots[middle:])
    knots = np.concatenate([lower, upper])
    return knots + 1e-9 * np.abs(knots).max(axis=0).clip(1) * scores


# Long samples, and shares near zero


def _students_knots(observed: Observation, student: Law) -> Array:
    """The knots without resampling, moved by the bias that resamples would show."""
    knots = np.add.outer(knot_scores(student), np.zeros_like(observed.estimate.value))
    if observed.measure.kind is SHARE:  # its scale allows for that bias
        return knots
    return knots + in_normalizers(observed.shift, observed.estimate.normalizer)


def _white_noise_pvalues(
    observed: Observation, inference: Inference, lags: Sequence[int]
) -> Array:
    """Those (..., n) of the test of white noise up to ``lags``, and NaN where unused.

    The test costs a pass for each lag, so it is run only where it can matter: the
    estimate exceeds that of white noise, and yet the pivot leaves zero in doubt. At lag
    1 it is not needed, since the limits are those of the correlation.
    """
    samples = observed.evaluator.parts[0]
    explained = 1 - inference.estimate
    in_doubt = (1 - inference.bound("less", _SURE)) * samples.nobs < 1
    above_chance = explained[..., : len(lags)] * samples.nobs > np.array(lags)
    pvalues = np.full(explained.shape, np.nan)
    for i, lag in enumerate(lags):
        wanted = in_doubt[..., i] & above_chance[..., i]
        if lag > 1 and wanted.any():
            test = white_noise_test(samples, lag, observed.cosines)
            pvalues[..., i] = np.where(wanted, test.pvalue, np.nan)
    return pvalues
