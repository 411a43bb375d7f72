"""The calibration of ``"sharp"``: a scale for each measure, and an inverted test."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._typing import Array
from ..laws._inversion import (
    TAILS,
    SharpLaw,
    bounded_pivots,
    invert,
    knot_scores,
    resampled_pivots,
)
from ..laws._law import Draws, Estimate, Law, in_normalizers
from ..laws._scales import Scale, ShareScale
from ..measures._measure import SHARE, Measure
from ..moments._moments import Moments
from ..resampling._random_models import RandomModelResampler
from ..zero_tests._f_tests import white_noise_test
from ..zero_tests._near_zero import NearZero
from ._calibration import Calibration, Observation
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
# A pivot that rejects at this level needs no help from the test of white noise.
_SURE = 1e-4
# The share of the cosines that a variance uses: only the slowest see volatility drift.
_SLOW_COSINES = 1 / 3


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
        slow = max(math.ceil(_SLOW_COSINES * grid), 2)
        return measure, slow if measure.of_variances else grid

    def condense(self, observed: Observation, row: Any, draws: Draws) -> Array:
        reps = draws.value.shape[1]
        measure = observed.measure
        scale, limit = self._scale(observed, row)
        truths: Array | None
        truths, pivots = resampled_pivots(scale, draws)
        if measure.of_variances:  # their law does not depend on the units
            truths, pivots = None, bounded_pivots(pivots, scale, limit)
        table = invert(scale, truths, pivots, limit, reps)
        if measure.between:
            # A difference does not fix the pivot's law, which also depends on the level
            # of both samples. So its limits move halfway to the symmetric ones.
            symmetric = invert(scale, None, np.hstack([pivots, -pivots]), limit, reps)
            table[:, :-1] = (table + symmetric)[:, :-1] / 2
        scores = knot_scores(limit)[:, None]
        knots = scores + np.nan_to_num(table[:, :-1] - scores) * (scale.spread > 0)
        if measure.kind is SHARE:
            # Near zero, resamples understate how far up an unsigned root can be.
            signed = scale.folded & (observed.evaluator.parts[0].shape[-2] == 1)
            knots = np.where((scores > 0) & ~signed, np.maximum(knots, scores), knots)
        # Where knots cross, the wider limit stands. The steps make them rise strictly.
        half = len(TAILS)
        knots[half::-1] = np.minimum.accumulate(knots[half::-1])
        knots[half:] = np.maximum.accumulate(knots[half:])
        table[:, :-1] = knots + 1e-9 * np.abs(knots).max(axis=0).clip(1) * scores
        return table

    def law(self, observed: Observation, table: Array | None) -> tuple[Law, Array]:
        scale, limit = self._scale(observed, ..., resampled=table is not None)
        if table is not None:
            knots, tests = table[..., :-1], table[: len(TAILS), ..., -1:]
        elif observed.measure.between:
            return super().law(observed, None)
        else:
            knots = np.add.outer(knot_scores(limit), np.zeros_like(scale.centre))
            tests = None
            if observed.measure.kind is not SHARE:  # the bias that resamples would show
                knots += in_normalizers(observed.shift, observed.estimate.normalizer)
        return SharpLaw(observed.estimate, scale, knots, tests, limit), np.zeros(1)

    def near_zero(self, observed: Observation, inference: Inference) -> NearZero | None:
        if found := super().near_zero(observed, inference):
            return found._replace(in_intervals=True)
        measure, samples = observed.measure, observed.evaluator.parts[0]
        single = samples.shape[-2] == 1 and not measure.between
        if not (single and measure.white_noise_lags and samples.shape[-1] < _LONG):
            return None
        lags = measure.white_noise_lags(observed.evaluator.nlags, **measure.arguments)
        # The test costs a pass for each lag, so it is run only where it can matter: the
        # estimate exceeds that of white noise, and yet the pivot leaves zero in doubt.
        shares = (1 - inference.estimate) * samples.nobs
        doubt = (1 - inference.bound("less", _SURE)) * samples.nobs < 1
        pvalues = np.full(shares.shape, np.nan)
        for i, lag in enumerate(lags):
            # At lag 1 the limits are those of the correlation.
            if lag > 1 and (wanted := doubt[..., i] & (shares[..., i] > lag)).any():
                found_pvalue = white_noise_test(samples, lag, observed.cosines).pvalue
                pvalues[..., i] = np.where(wanted, found_pvalue, np.nan)
        return NearZero(pvalues, samples.nobs, decisive=False, in_intervals=True)

    def _scale(
        self, observed: Observation, row: Any, resampled: bool = True
    ) -> tuple[Scale, Law]:
        """The scale for some rows of the batch, and Student's law on it."""
        measure, evaluator = observed.measure, observed.evaluator
        coordinate, points = self.coordinate(measure, evaluator.grid)
        if not resampled:
            points = evaluator.grid
        own = observed.related(coordinate if measure.kind is SHARE else measure, points)
        own = Estimate(own.value[row], own.normalizer[row])
        limit = observed.limit(points)
        if measure.kind is SHARE:
            return ShareScale(own, _inflation(observed)[row]), limit
        return measure.kind.scale(own), limit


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


def _inflation(observed: Observation) -> Array:
    """(m - 1) / N for a share that rests on m coefficients, shaped as its estimates."""
    part, allowance = observed.evaluator.parts[0], observed.measure.allowance
    assert allowance is not None
    # The factors of a very long sample count the coefficients exactly.
    lags = part.shape[-2] * np.arange(observed.evaluator.nlags + 1)
    coefficients = np.rint((allowance(1e9 / (1e9 - lags)) - 1) * 1e9)
    factors = allowance(part.factors(observed.evaluator.nlags))
    inflation = (1 - 1 / factors) * (1 - 1 / coefficients)
    return np.broadcast_to(inflation, observed.estimate.value.shape)
