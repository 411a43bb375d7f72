"""Quick checks for signs that a series is not stationary. They are not tests."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from ..core._batch import CentredSeries, Values
from ..core._typing import Array
from ..core.inference._level_shift import best_step, deviance_gain
from ._scaling import row_dots

# A series is concentrated if a stretch of the sample holds almost all of its variance.
_STRETCH_SHARE = 0.2
_ALMOST_ALL = 0.97
# The quick screens cut a series into so many blocks. They call it uneven if a run of a
# few blocks holds a large share of the sum of squares.
_BLOCKS = 20
_UNEVEN_BLOCKS = 5
_UNEVEN_SHARE = 0.7
# So many values are too few to count as a stretch, or as a new level.
_FEW = 5
# A shift is clear if it holds this share of the variance, and gains so much in
# deviance.
_SHIFT_SHARE = 0.2
_SHIFT_GAIN = 20.0
# A shift is looked for only if a step between two blocks holds this share.
_SCREEN_SHARE = 0.15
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
_MOST_OUTLIERS = 20
_ROWS_PER_OUTLIER = 20
# An outlier is z standard deviations out, with z ** 4 above this many times N. Noise
# with a t(4) distribution gets that far in 0.4% of samples.
_RARITY = 400
# In sparse counts, a value is ordinary up to so many times the mean of the others.
_ORDINARY_COUNT = 10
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
        return _flags_with_gaps(np.asarray(x), given, peaks, present)
    nseries, nobs = x.shape
    marks = np.zeros((len(SIGNS), nseries), dtype=bool)

    # Quick screens, from one pass over the series.
    running_squares, block_sums, lag_products = _block_sums(x)
    sum_of_squares = running_squares[:, -1]
    autocorrelation = lag_products / sum_of_squares
    persistent = np.abs(autocorrelation) > _persistence_limit(nobs)
    run_squares = (
        running_squares[:, _UNEVEN_BLOCKS:] - running_squares[:, :-_UNEVEN_BLOCKS]
    )
    uneven = run_squares.max(axis=1) > _UNEVEN_SHARE * sum_of_squares
    spiky = may_have_outliers(peaks, sum_of_squares, nobs)
    stepped = _stepped(block_sums, sum_of_squares, nobs)
    (suspects,) = (persistent | uneven | spiky | stepped).nonzero()
    if not suspects.size:
        return marks

    # The slower checks run only on the suspects, until one of them finds its sign.
    x = np.asarray(x)
    marks[_EXPLOSIVE, suspects] = _explosive(x[suspects])
    for row in np.flatnonzero((uneven | spiky) & ~marks[_EXPLOSIVE]):
        concentrated = uneven[row] and (
            _concentrated(x[row]) or _concentrated(given[row])
        )
        outliers = outlier_rows(x[row])
        if outliers.size and _are_ordinary_counts(outliers, given[row]):
            outliers = outliers[:0]
        # A stretch of large values is an outlier only if it is short, or at the start.
        if outliers.size and (not concentrated or _is_brief(outliers, given[row])):
            marks[_OUTLIER, row] = True
        elif concentrated:
            marks[_CONCENTRATED, row] = True
    unexplained = np.flatnonzero(stepped & ~marks.any(axis=0))
    if unexplained.size:
        marks[_SHIFTED, unexplained] = clear_shifts(x[unexplained]) > 0
    marks[_INTEGRATED] = persistent & (autocorrelation > 0.5) & ~marks.any(axis=0)
    return marks


def _flags_with_gaps(x: Array, given: Array, peaks: Array, present: Array) -> Array:
    """The marks of series with gaps, each from its present values put end to end."""
    marks = [
        nonstationarity_flags(x[row][None, kept], given[row][None, kept], peaks[[row]])
        for row, kept in enumerate(np.broadcast_to(present, x.shape))
    ]
    return np.hstack(marks)


def _persistence_limit(nobs: int) -> float:
    """The first autocorrelation above which a series looks integrated."""
    return 1 - 16 / nobs


def mark_far_values(
    marks: Array, rows: Iterable[int], matter: Callable[[int, str | None], bool]
) -> None:
    """Mark each series in ``rows`` as having outliers if its far values matter.

    That mark replaces any other in place, since far values distort every other sign.
    ``matter`` takes a series' row, and the sign that it shows, if any.
    """
    for row in rows:
        sign = next(itertools.compress(SIGNS, marks[:, row]), None)
        if matter(row, sign):
            marks[:, row] = False
            marks[_OUTLIER, row] = True


def clear_shifts(x: Array) -> Array:
    """For series (d, N), the first row at a clearly new level; 0 for none."""
    nobs = x.shape[1]
    x = _demean(x)
    time = np.arange(nobs)
    margin = max(nobs // _BLOCKS, _FEW)
    candidate_rows = slice(margin, nobs - margin + 1)
    # A unit step at row t has the sum of squares t (N - t) / N about its mean.
    step_lengths = time * (nobs - time) / nobs
    step = best_step(x, candidate_rows, step_lengths, _demean)

    # A steady trend looks like a step too, but a line then explains more. The line's
    # share of the variance is the squared correlation of the series with time.
    line_share = np.square(x @ time) / (nobs * time.var() * row_dots(x, x))
    clear = step.shares.max(axis=1) > np.maximum(_SHIFT_SHARE, line_share)

    # A series that still looks integrated without the step is reported as integrated.
    lag_products = row_dots(step.rest[:, 1:], step.rest[:, :-1])
    limit = max(_persistence_limit(nobs), 0.5)
    clear &= lag_products <= limit * row_dots(step.rest, step.rest)

    if clear.any():
        clear[clear] = deviance_gain(x[clear], step.rest[clear]) > _SHIFT_GAIN
    return np.where(clear, step.row, 0)


def _demean(x: Array) -> Array:
    return x - x.mean(axis=-1, keepdims=True)


def _block_length(nobs: int) -> int:
    """The number of rows in each block. The last block may have fewer."""
    return math.ceil(nobs / _BLOCKS)


def _block_sums(x: Values) -> tuple[Array, Array, Array]:
    """The three sums that the quick screens need, for series (d, N).

    Returns
    -------
    running_squares : ndarray
        The sum of squares up to the start of each block, and then of all rows.
    block_sums : ndarray
        The sum of each block, (d, blocks).
    lag_products : ndarray
        The sum of x[t] x[t + 1], (d,).
    """
    nseries, nobs = x.shape
    length = _block_length(nobs)
    nfull = nobs // length
    # The columns are a leading zero, each full block, and the remaining rows.
    squares = np.zeros((nseries, nfull + 2))
    if isinstance(x, CentredSeries):  # one long series, which is read a block at a time
        lag_products = np.zeros(1)
        sums = []
        for number, extended in enumerate(x.stretches(length, overlap=1), start=1):
            block = extended[:length]
            squares[0, number] = block @ block
            sums.append(block.sum())
            lag_products += extended[1:] @ extended[:-1]
        return squares.cumsum(axis=1), np.array([sums]), lag_products

    full_blocks = x[:, : nfull * length].reshape(nseries, -1, 1, length)
    squares[:, 1:-1] = (full_blocks @ full_blocks.swapaxes(2, 3))[..., 0, 0]
    remainder = x[:, nfull * length :]
    if remainder.size:
        squares[:, -1] = row_dots(remainder, remainder)
    block_sums = np.add.reduceat(x, np.arange(0, nobs, length), axis=1)
    return squares.cumsum(axis=1), block_sums, row_dots(x[:, 1:], x[:, :-1])


def _stepped(block_sums: Array, sum_of_squares: Array, nobs: int) -> Array:
    """A quick screen for a shift: whether a step between two blocks explains much."""
    explained = np.square(block_sums @ _block_steps(nobs))
    return explained.max(axis=1) > _SCREEN_SHARE * sum_of_squares


@functools.lru_cache(maxsize=64)
def _block_steps(nobs: int) -> Array:
    """For each block but the first, a centred step of unit length that starts there.

    A column holds a step's value in each block. With a share s of the rows before the
    step, that is 1 - s before and -s after, over the root of N s (1 - s).
    """
    starts = np.arange(0, nobs, _block_length(nobs))
    share_before = starts[1:] / nobs
    is_before = starts[:, None] < starts[1:]
    return (is_before - share_before) / np.sqrt(
        nobs * share_before * (1 - share_before)
    )


def _explosive(x: Array) -> Array:
    """Whether a first-order autoregression fits well, with a root well beyond 1.

    The slope of x[t] on x[t - 1] must exceed 1 + 3 / N in size, and R² must exceed 0.8.
    """
    past = _demean(x[:, :-1])
    now = _demean(x[:, 1:])
    cross_products = row_dots(past, now)
    past_squares = row_dots(past, past)
    steep = np.abs(cross_products) > (1 + 3 / x.shape[1]) * past_squares
    fits_well = cross_products**2 > 0.8 * past_squares * row_dots(now, now)
    return steep & fits_well


def _concentrated(x: Array) -> bool:
    """Whether a short stretch holds nearly all variance, the largest value apart."""
    deviations = x - np.median(x)
    squares = np.square(deviations / (np.abs(deviations).max() or 1.0))
    squares[squares.argmax()] = 0.0
    running_squares = np.append(0, squares.cumsum())
    width = int(_STRETCH_SHARE * len(x))
    stretch_squares = running_squares[width:] - running_squares[:-width]
    return bool(stretch_squares.max() >= _ALMOST_ALL * running_squares[-1])


def _is_brief(outliers: Array, given: Array) -> bool:
    """Whether outliers are few or at the start, in a series that varies elsewhere."""
    varies_elsewhere = np.ptp(np.delete(given, outliers)) > 0
    at_start = outliers[0] < 2
    return bool(varies_elsewhere and (at_start or len(outliers) <= _FEW))


def _are_ordinary_counts(outliers: Array, given: Array) -> bool:
    """Whether a series is mostly one value, and its outliers are like its other counts.

    In a short intermittent series, an ordinary sale can hold most of the squares.
    """
    sizes = np.abs(given - np.median(given))
    others = np.delete(sizes, outliers)
    others = others[others > 0]
    if not 0 < len(others) < len(given) / 2:
        return False
    return bool(sizes[outliers].max() <= _ORDINARY_COUNT * others.mean())


def may_have_outliers(peaks: Array, squares: Array, nobs: int) -> Array:
    """A quick screen, from the largest absolute values and the sums of squares."""
    return peaks**2 > squares * max(16 / nobs, 1 / (2 * _MOST_OUTLIERS))


def outlier_rows(x: Array) -> Array:
    """The rows of a series (N,) whose values dwarf all others; often there are none.

    In the first rows they may be more, as the start-up residuals of a seasonal model
    are.
    """
    squares = np.square(x - np.median(x))
    far_ratio = np.sqrt(_RARITY * len(x))  # the least z ** 2 of an outlier
    startup_rows = _startup_outliers(x, squares, far_ratio)
    return startup_rows if startup_rows.size else _largest_outliers(squares, far_ratio)


def _startup_outliers(x: Array, squares: Array, far_ratio: float) -> Array:
    """The far values in the first rows, if they begin at once and dominate the series.

    A value is far if its square is ``far_ratio`` times the mean of the later squares.
    """
    nstartup = min(STARTUP_ROWS, len(x) // 3)
    rows = np.flatnonzero(squares[:nstartup] > far_ratio * squares[nstartup:].mean())
    begin_at_once = rows.size > 0 and rows[0] < 2
    flat_afterwards = np.ptp(x[nstartup:]) <= 1e-9 * np.ptp(x)
    dominate = 2 * squares[rows].sum() > squares.sum()
    if begin_at_once and dominate and not flat_afterwards:
        return rows
    return np.empty(0, dtype=int)


def _largest_outliers(squares: Array, far_ratio: float) -> Array:
    """The rows of the k largest squares, for the largest k at which they stand out.

    They stand out if the k-th is ``far_ratio`` times the mean of the other N - k, and
    together they hold over half of the sum.
    """
    nobs = len(squares)
    most = min(_MOST_OUTLIERS, max(nobs // _ROWS_PER_OUTLIER, 1))
    candidates = np.argpartition(squares, -most)[-most:]
    candidates = candidates[np.argsort(-squares[candidates], kind="stable")]
    largest = squares[candidates]

    # For k = 1, 2, ..., the sum of all but the k largest. It is added up from below,
    # since subtracting them from the total would leave only rounding error.
    counts = np.arange(1, most + 1)
    smaller_candidates = np.append(largest[1:][::-1].cumsum()[::-1], 0)
    others = np.delete(squares, candidates).sum() + smaller_candidates

    total = squares.sum()
    far = largest > far_ratio * others / (nobs - counts)
    dominate = 2 * others < total
    # Several spikes among zeros are an intermittent series, and no outliers.
    not_intermittent = (counts == 1) | (others > 1e-18 * total)
    noutliers = counts[far & dominate & not_intermittent].max(initial=0)
    return np.sort(candidates[:noutliers])
