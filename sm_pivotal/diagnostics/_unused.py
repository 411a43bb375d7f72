"""The share of the error variance that a model's residuals could still predict."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.inference._fit import Fit
from ..core.inference._methods import cost_of
from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..core.zero_tests._near_zero import NearZero
from ..data._sample import Sample
from ..models._settings import fit_settings
from ..tools._limits import check_cost
from ..tools._text import count, percent

_PRINTING_SECONDS = (
    0.3  # by the estimate of the cost, which may be a third of the truth
)
_ADVICE = "A smaller nlags needs less. The check's p-value does not need this share."


class UnusedShare(NamedTuple):
    """The residuals' R-squared on their own past, with its limits."""

    estimate: float
    lower: float
    upper: float


def unused_share(
    sample: Sample, nlags: int, pvalue: float, alpha: float
) -> UnusedShare:
    """The share under ``"sharp"``. Its lower limit follows the check's ``pvalue``."""
    inference = _sharp_fit(sample, nlags)[_measure(sample)]
    estimate = inference.estimate[-1]
    lower, upper = (limits[-1] for limits in inference.interval(alpha))
    test = NearZero(np.array(pvalue), np.array(sample.nobs), decisive=True)
    lower = test.adjust_bound(np.where(lower > 0, lower, -1.0), alpha)
    return UnusedShare(estimate, min(max(float(lower), 0.0), estimate), upper)


def is_quick(sample: Sample, nlags: int) -> bool:
    """Whether ``unused_share`` is quick enough to be part of printing a check."""
    fit = _sharp_fit(sample, nlags)
    shape = sample.residuals.values.shape
    cost = cost_of(shape, nlags, fit.settings, [_measure(sample)], fit.resamples)
    return cost.seconds <= _PRINTING_SECONDS


def describe_unused(share: UnusedShare, chance: float, nlags: int, alpha: float) -> str:
    """The share in the sample, how much of it is chance, and its limits."""
    if np.isnan(share.upper):
        return "The gaps leave no estimate of what further lags could do."
    if round(chance, 3) >= round(share.estimate, 3):
        of_chance = "which is no more than chance alone would give"
    else:
        of_chance = (
            f"of which about {100 * chance:.1f} points are chance and "
            f"{100 * (round(share.estimate, 3) - round(chance, 3)):.1f} are beyond it"
        )
    limits = f"at most {share.upper:.1%}"
    if round(share.upper, 3) == round(share.estimate, 3):
        # An interval always holds its estimate, even one that is mostly chance.
        limits = "no more than in this sample"
    if round(share.lower, 3) > 0:
        limits = f"at least {share.lower:.1%} and {limits}"
    elif share.lower > 0:
        limits = f"some, but {limits},"
    else:
        limits = f"{limits}, and perhaps none,"
    return (
        f"In this sample, {count(nlags, 'lag')} of the residuals would remove "
        f"{share.estimate:.1%} of the error variance, {of_chance}. With "
        f"{percent(1 - alpha)} confidence, {limits} could be removed in new data."
    )


def _sharp_fit(sample: Sample, nlags: int) -> Fit:
    settings = fit_settings(sample.pairwise, method="sharp")(sample.nobs)
    guard = partial(check_cost, work="The unused share", advice=_ADVICE)
    return Fit.of(sample.as_batch(), nlags, replace(settings, check_cost=guard))


def _measure(sample: Sample) -> Measure:
    return MEASURES["rsquared" if len(sample.names) == 1 else "mean_rsquared"]
