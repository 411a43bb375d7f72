"""Quick checks for signs that a series is not stationary. They are not tests."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from ..core._batch import CentredSeries, Values
from ..core._typing import Array
from ..core.inference._level_shift import best_step, deviance_gain
from ._scaling import row_dots

_STRETCH = 0.2  # of the sample
_ALMOST_ALL = 0.97  # of the variance
_BLOCKS = 20
_FEW = 5  # values
# A shift is clear if it holds this share of the variance, and gains so much in
# deviance. It is looked for if a step between two blocks holds the last share.
_SHIFT_SHARE, _SHIFT_GAIN, _SCREEN = 0.2, 20.0, 0.15
_ASSUMPTION = "and the inference assumes stationarity"
# The warning for each sign. The braces hold the verb's ending for one series, and the
# argument that takes one more difference.
SIGNS = {
    "integrated": (
        "look{s} integrated: the first autocorrelation is too close to 1 for this "
        f"sample size, {_ASSUMPTION}. Consider differencing: the estimators take "
        "{diff}."
    ),
    "explosive": (
        "look{s} explosive: each value exceeds the last by a factor, "
        f"{_ASSUMPTION}. Consider logarithms and differencing, with {{diff}}."
    ),
    "concentrated": (
        "var{ies} almost only in a short stretch, as a discontinued product does: "
        f"a fifth of the sample holds nearly all of the variance, {_ASSUMPTION}. "
        "Use the stretch in which it is active."
    ),
    "level shift": (
        f"shift{{s}} in level, which makes any series look predictable, {_ASSUMPTION}."
    ),
    "outlier": "ha{ve} far values, on which the estimates hinge.",
}
_INTEGRATED, _EXPLOSIVE, _CONCENTRATED, _SHIFTED, _OUTLIER = range(len(SIGNS))
# At most this many values count as outliers, and one for every so many rows.
_MOST = 20
_ROWS_EACH = 20
# An outlier is z standard deviations out, with z ** 4 above this many times N. Noise
# with a t(4) distribution gets that far in 0.4% of samples.
_RARITY = 400
# A model's start-up residuals lie within these first rows: a year of weeks, or two of
# months, and a few more.
STARTUP_ROWS = 60


def nonstationarity_flags(
    x: Values, given: Array, peaks: Array, present: Array | None = None
) -> Array:
    """Marks (5, d) in the order of ``SIGNS``; a series gets one at most.

    ``x`` (d, N) are the residuals of the series ``given``, and ``peaks`` (d,) are at
    least their largest absolute values.
    """
    if present is not None:
        masks = np.broadcast_to(present, x.shape)
        rows = zip(np.asarray(x), given, peaks[:, None], masks, strict=True)
        return np.hstack(
            [nonstationarity_flags(a[None, m], b[None, m], p) for a, b, p, m in rows]
        )
    nobs, marks = x.shape[1], np.zeros((len(SIGNS), x.shape[0]), dtype=bool)
    totals, sums, lagged = _block_sums(x)
    total = totals[:, -1]
    first = lagged / total
    persistent = np.abs(first) > 1 - 16 / nobs
    uneven = (totals[:, 5:] - totals[:, :-5]).max(axis=1) > 0.7 * total
    spiky = may_have_outliers(peaks, total, nobs)
    stepped = _stepped(sums, total, nobs)
    # The slower checks run only on these.
    (suspects,) = (persistent | uneven | spiky | stepped).nonzero()
    if suspects.size:
        x = np.asarray(x)
        marks[_EXPLOSIVE, suspects] = _explosive(x[suspects])
        for row in np.flatnonzero((uneven | spiky) & ~marks[_EXPLOSIVE]):
            bunched = uneven[row] and (
                _concentrated(x[row]) or _concentrated(given[row])
            )
            # A stretch of large values is an outlier only if it is short, or at the
            # start.
            found = outlier_rows(x[row])
            marks[_OUTLIER, row] = found.size and (
                not bunched or _is_brief(found, given[row])
            )
            marks[_CONCENTRATED, row] = bunched and not marks[_OUTLIER, row]
        if (unexplained := np.flatnonzero(stepped & ~marks.any(axis=0))).size:
            marks[_SHIFTED, unexplained] = clear_shifts(x[unexplained]) > 0
        marks[_INTEGRATED] = persistent & (first > 0.5) & ~marks.any(axis=0)
    return marks


def mark_far_values(
    marks: Array, rows: Iterable[int], matter: Callable[[int, bool], bool]
) -> None:
    """Mark as outliers those of some series whose far values matter, in place.

    That mark replaces any other, since far values distort every other sign. ``matter``
    takes a series' row, and whether it looks integrated or explosive.
    """
    for row in rows:
        if matter(row, bool(marks[[_INTEGRATED, _EXPLOSIVE], row].any())):
            marks[:, row] = False
            marks[_OUTLIER, row] = True


def clear_shifts(x: Array) -> Array:
    """For series (d, N), the first row at a clearly new level; 0 for none."""
    nobs, x = x.shape[1], x - x.mean(axis=1, keepdims=True)
    time, edge = np.arange(nobs), max(nobs // _BLOCKS, _FEW)
    rows, lengths = slice(edge, nobs - edge + 1), time * (nobs - time) / nobs
    step = best_step(x, rows, lengths, lambda own: own - own.mean(-1, keepdims=True))
    # A steady trend looks like a step too, but a line then explains more.
    line = np.square(x @ time) / (nobs * time.var() * row_dots(x, x))
    clear = step.shares.max(axis=1) > np.maximum(_SHIFT_SHARE, line)
    # If the rest still looks integrated, that is the thing to say.
    lagged = row_dots(step.rest[:, 1:], step.rest[:, :-1])
    clear &= lagged <= max(1 - 16 / nobs, 0.5) * row_dots(step.rest, step.rest)
    if clear.any():
        clear[clear] = deviance_gain(x[clear], step.rest[clear]) > _SHIFT_GAIN
    return step.row * clear


def _block_sums(x: Values) -> tuple[Array, Array, Array]:
    """The squares up to each block, from 0; each block's sum; that of x[t] x[t + 1]."""
    dim, nobs = x.shape
    size = -(-nobs // _BLOCKS)
    starts = range(0, nobs + 1, size)
    squares = np.zeros((dim, len(starts) + 1))
    if isinstance(x, CentredSeries):
        lagged, sums = np.zeros(1), []
        for j, block in enumerate(x.stretches(size, overlap=1), start=1):
            squares[0, j] = block[:size] @ block[:size]
            sums.append(block[:size].sum())
            lagged += block[1:] @ block[:-1]
        return squares.cumsum(axis=1), np.array([sums]), lagged
    whole, rest = x[:, : starts[-1]].reshape(dim, -1, 1, size), x[:, starts[-1] :]
    squares[:, 1:-1] = (whole @ whole.swapaxes(2, 3))[..., 0, 0]
    if rest.size:
        squares[:, -1] = row_dots(rest, rest)
    blocks = np.add.reduceat(x, np.arange(0, nobs, size), axis=1)
    return squares.cumsum(axis=1), blocks, row_dots(x[:, 1:], x[:, :-1])


def _stepped(sums: Array, total: Array, nobs: int) -> Array:
    """A quick screen for a shift, from the blocks' sums and the sum of squares."""
    return np.square(sums @ _block_steps(nobs)).max(axis=1) > _SCREEN * total


@functools.lru_cache(maxsize=64)
def _block_steps(nobs: int) -> Array:
    """For each block but the first, a centred step of unit length that starts there."""
    starts = np.arange(0, nobs, -(-nobs // _BLOCKS))
    before = starts[1:] / nobs
    return ((starts[:, None] < starts[1:]) - before) / np.sqrt(
        nobs * before * (1 - before)
    )


def _explosive(x: Array) -> Array:
    """Whether a first-order autoregression fits well, with a root well beyond 1."""
    past, now = (v - v.mean(axis=1, keepdims=True) for v in (x[:, :-1], x[:, 1:]))
    cross, before, after = row_dots(past, now), row_dots(past, past), row_dots(now, now)
    return (np.abs(cross) > (1 + 3 / x.shape[1]) * before) & (
        cross**2 > 0.8 * before * after
    )


def _concentrated(x: Array) -> bool:
    """Whether a short stretch holds nearly all variance, the largest value apart."""
    deviations = x - np.median(x)
    squares = np.square(deviations / (np.abs(deviations).max() or 1.0))
    squares[squares.argmax()] = 0.0
    totals, width = np.append(0, squares.cumsum()), int(_STRETCH * len(x))
    return bool((totals[width:] - totals[:-width]).max() >= _ALMOST_ALL * totals[-1])


def _is_brief(outliers: Array, given: Array) -> bool:
    """Whether the series goes on after them, or they are too few to be a stretch."""
    rest = np.delete(given, outliers)
    return bool(np.ptp(rest) > 0 and (outliers[0] < 2 or len(outliers) <= _FEW))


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
