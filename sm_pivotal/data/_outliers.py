"""Finding the few values that hold most of a series' sum of squares."""

from __future__ import annotations

import numpy as np

from ..core._typing import Array

# At most this many values count as outliers, and one for every so many rows.
_MOST = 20
_ROWS_EACH = 20
# An outlier is z standard deviations out, with z ** 4 above this many times N. Noise
# with a t(4) distribution gets that far in 0.4% of samples.
_RARITY = 400
# A model's start-up residuals lie within these first rows: a year of weeks, or two of
# months, and a few more.
STARTUP_ROWS = 60


def may_have_outliers(peaks: Array, squares: Array, nobs: int) -> Array:
    """A quick screen, from the largest absolute values and the sums of squares."""
    return peaks**2 > squares * max(16 / nobs, 1 / (2 * _MOST))


def outlier_rows(x: Array) -> Array:
    """The rows of a series (N,) whose values dwarf all others; often there are none.

    In the first rows they may be more, as the start-up residuals of a seasonal model
    are.
    """
    squares, nobs = np.square(x - np.median(x)), len(x)
    far = np.sqrt(_RARITY * nobs)
    first = min(STARTUP_ROWS, nobs // 3)
    later = squares[first:].mean()
    early = np.flatnonzero(squares[:first] > far * later)
    flat = np.ptp(x[first:]) <= 1e-9 * np.ptp(x)
    if (
        early.size
        and early[0] < 2
        and not flat
        and 2 * squares[early].sum() > squares.sum()
    ):
        return early
    most = min(_MOST, max(nobs // _ROWS_EACH, 1))
    top = np.argpartition(squares, -most)[-most:]
    top = top[np.argsort(-squares[top], kind="stable")]
    rest = np.delete(squares, top).sum() + np.append(
        squares[top][:0:-1].cumsum()[::-1], 0
    )
    counts = np.arange(1, most + 1)
    stands_out = squares[top] > far * rest / (nobs - counts)
    # Several spikes among zeros are an intermittent series, and no outliers.
    stands_out &= (2 * rest < squares.sum()) & (
        (counts == 1) | (rest > 1e-18 * squares.sum())
    )
    return np.sort(top[: counts[stands_out].max(initial=0)])
