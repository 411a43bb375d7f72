"""Why an interval for R-squared spans most of its range, as far as the data show."""

import numpy as np
import pandas as pd
from scipy import special

from ..core._typing import Array
from ..data._sample import Sample
from ..data._warnings import shift_date
from ._large_shocks import describe_large_shocks

# An interval for R-squared that is wider than this gets a note.
_WIDE = 0.5
# Seasons are looked for at these periods, and count at a p-value this small.
_USUAL_PERIODS = (4, 7, 12, 24, 52)
_SEASONAL_PVALUE = 1e-4
# A root counts as near 1 if the autocorrelations up to this lag average above one half,
# stay above a fifth, or start above 0.8.
_SLOW_LAGS = 8
# A variance has changed if it differs by this factor, and by more than chance makes it
# with this probability.
_VARIANCE_RATIO = 3.0
_CHANCE = 0.01


def explain_width(
    sample: Sample, series: int, nlags: int, limits: pd.DataFrame
) -> list[str]:
    """A note on the likely causes, if an interval for R-squared is very wide.

    ``limits`` holds the intervals by lag, for the series at the position ``series``.
    """
    widths = (limits["upper"] - limits["lower"]).fillna(0)
    if widths.max() <= _WIDE:
        return []
    opening = (
        f"The interval for R-squared spans most of its range at lag {widths.idxmax()}."
    )
    causes = _likely_causes(sample, series, nlags)
    if not causes:
        return [
            f"{opening} The likely cause is the short sample, of {sample.nobs} "
            "observations. Try a longer sample, or fewer lags."
        ]
    return [f"{opening} The likely cause is " + " Another is ".join(causes)]


def _likely_causes(sample: Sample, series: int, nlags: int) -> list[str]:
    """Each cause of a wide interval that the series shows, with its remedy."""
    residuals = sample.residuals.values[series]
    seasons = _remaining_seasons(sample, residuals)

    # A shift in the level would pass for a root near 1, so it takes that cause's place.
    persistence = _slow_decay(sample, residuals)
    if date := shift_date(sample, series):
        persistence = f"a shift in the level at {date}: remove it with a dummy in exog."

    # A few large shocks would pass for a changing variance, so that is judged on the
    # series without its extremes.
    shocks = None
    if describe_large_shocks(sample, series, nlags):
        shocks = "a few large shocks, whose dates another note gives."
        residuals = residuals.clip(*np.quantile(residuals, [0.03, 0.97]))
    volatility = _changing_variance(residuals)
    return [cause for cause in (seasons, persistence, volatility, shocks) if cause]


def _remaining_seasons(sample: Sample, residuals: Array) -> str | None:
    """The cause in words, if the first differences have seasonal means."""
    if sample.terms.period:
        return None
    changes = np.diff(residuals)
    pvalues = {
        period: _seasonal_pvalue(changes, period)
        for period in _USUAL_PERIODS
        if 3 * period <= len(changes)
    }
    if not pvalues or min(pvalues.values()) > _SEASONAL_PVALUE:
        return None
    period = min(pvalues, key=lambda period: pvalues[period])
    return (
        f"seasons that were not removed: try seasonal=True with period={period}, or "
        "seasonal_diff=1."
    )


def _seasonal_pvalue(changes: Array, period: int) -> float:
    """The p-value for equal means in all seasons, by an analysis of variance.

    F = (mean square between the seasons) / (mean square within them).
    """
    season = np.arange(len(changes)) % period
    means = np.bincount(season, changes) / np.bincount(season)
    between_df = period - 1
    within_df = len(changes) - period
    between = np.square(means[season] - changes.mean()).sum() / between_df
    within = np.square(changes - means[season]).sum() / within_df
    return special.fdtrc(between_df, within_df, between / max(within, 1e-300))


def _slow_decay(sample: Sample, residuals: Array) -> str | None:
    """The cause in words, if the autocorrelations fade as under a root near 1."""
    lags = range(1, min(_SLOW_LAGS, len(residuals) // 4) + 1)
    lag_sums = np.array([residuals[lag:] @ residuals[:-lag] for lag in lags])
    acf = lag_sums / (residuals @ residuals)
    if acf.mean() < 0.5 and acf.min() < 0.2 and acf[0] < 0.8:
        return None
    return (
        "a root near 1, since the autocorrelations fade slowly: try "
        f'diff={sample.differences.order + 1}, or trend="ct".'
    )


def _changing_variance(residuals: Array) -> str | None:
    """The cause in words, if the differences vary more in one quarter of the sample."""
    quarters = np.array_split(np.diff(residuals), 4)
    variances = [quarter.var() for quarter in quarters]
    # The four variances have 12 ratios, so each F test gets a twelfth of the level.
    df = len(residuals) / 5
    critical_ratio = special.fdtri(df, df, 1 - _CHANCE / 12)
    if max(variances) <= max(_VARIANCE_RATIO, critical_ratio) * min(variances):
        return None
    return (
        "a changing variance: try logarithms, or find the date with "
        'test_break(measure="fpe") and fit each part alone.'
    )
