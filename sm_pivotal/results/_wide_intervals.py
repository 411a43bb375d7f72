"""Why an interval for R-squared spans most of its range, as far as the data show."""

import numpy as np
import pandas as pd
from scipy import special

from ..core._typing import Array
from ..data._sample import Sample
from ..data._warnings import shift_date
from ._large_shocks import describe_large_shocks

_WIDE = 0.5
_USUAL_PERIODS = (4, 7, 12, 24, 52)
_SEASONAL_PVALUE = 1e-4
# A root counts as near 1 if the autocorrelations up to this lag average above one half,
# stay above a fifth, or start above 0.8.
_SLOW_LAGS = 8
# A variance has changed if it differs by this factor, and by more than chance makes it.
_VARIANCE_RATIO = 3.0
_CHANCE = 0.01


def explain_width(
    sample: Sample, row: int, nlags: int, limits: pd.DataFrame
) -> list[str]:
    """A note on the widest of some ``limits`` of one series, if that is wide."""
    widths = (limits["upper"] - limits["lower"]).fillna(0)
    if widths.max() <= _WIDE:
        return []
    x = sample.residuals.values[row]
    causes = [_seasons(sample, x), _slow_decay(sample, x), _changing_variance(x)]
    if date := shift_date(sample, row):  # it would pass for a root near 1
        causes[1] = f"a shift in the level at {date}: remove it with a dummy in exog."
    if describe_large_shocks(sample, row, nlags):  # they pass for a changing variance
        causes[2] = "a few large shocks, whose dates another note gives."
    found = [cause for cause in causes if cause]
    lead = (
        f"The interval for R-squared spans most of its range at lag {widths.idxmax()}."
    )
    if not found:
        return [
            f"{lead} The likely cause is the short sample, of {sample.nobs} "
            "observations. Try a longer sample, or fewer lags."
        ]
    return [f"{lead} The likely cause is " + " Another is ".join(found)]


def _seasons(sample: Sample, x: Array) -> str | None:
    """Seasonal means in the differences, by an analysis of variance."""
    if sample.terms.period:
        return None
    changes, scores = np.diff(x), {}
    for period in (p for p in _USUAL_PERIODS if 3 * p <= len(changes)):
        season = np.arange(len(changes)) % period
        means = np.bincount(season, changes) / np.bincount(season)
        within = np.square(changes - means[season]).sum() / (len(changes) - period)
        between = np.square(means[season] - changes.mean()).sum() / (period - 1)
        ratio = between / max(within, 1e-300)
        scores[period] = special.fdtrc(period - 1, len(changes) - period, ratio)
    if not scores or min(scores.values()) > _SEASONAL_PVALUE:
        return None
    period = min(scores, key=scores.__getitem__)
    return (
        f"seasons that were not removed: try seasonal=True with period={period}, or "
        "seasonal_diff=1."
    )


def _slow_decay(sample: Sample, x: Array) -> str | None:
    lags = range(1, min(_SLOW_LAGS, len(x) // 4) + 1)
    acf = np.array([x[h:] @ x[:-h] for h in lags]) / (x @ x)
    if acf.mean() < 0.5 and acf.min() < 0.2 and acf[0] < 0.8:
        return None
    return (
        "a root near 1, since the autocorrelations fade slowly: try "
        f'diff={sample.differences.order + 1}, or trend="ct".'
    )


def _changing_variance(x: Array) -> str | None:
    """Compare the variance of the differences over the quarters of the sample."""
    variances = [part.var() for part in np.array_split(np.diff(x), 4)]
    by_chance = special.fdtri(len(x) / 5, len(x) / 5, 1 - _CHANCE / 12)  # of 12 ratios
    if max(variances) <= max(_VARIANCE_RATIO, by_chance) * min(variances):
        return None
    return (
        "a changing variance: try logarithms, or find the date with "
        'test_break(measure="fpe") and fit each part alone.'
    )
