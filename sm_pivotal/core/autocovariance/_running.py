"""Running autocovariances in one pass, and the self-normalizers of a path."""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from .._batch import CentredSeries, Values
from .._typing import Array

# Blocks longer than this are faster through BLAS, one series at a time.
_LONG_BLOCK = 400
_FEW_PRODUCTS = 100_000  # up to here, all products of a series are formed at once
_MANY = 8  # from this many series on, it is faster to work across the batch
_CALLS_PER_ROW = 4  # above this, a call for each block and lag costs more than its sums
FFT_LAGS = 1000  # beyond these, the time of direct sums would grow with N squared
# With gaps, a lag needs this many pairs of observations.
MIN_PAIRS = 5


@functools.lru_cache(maxsize=64)
def grid_ends(nobs: int, grid: int) -> Array:
    """The number of observations up to each grid point, in integer arithmetic."""
    ends = np.arange(1, grid + 1) * nobs // grid
    ends.flags.writeable = False
    return ends


def running_acov(x: Values, nlags: int, grid: int, paper: bool = False) -> Array:
    """Autocovariances of ``x`` (..., d, N) at each grid point: (..., G, L + 1, d, d).

    Entry (i, j) at lag h is the sum of x[i, t] x[j, t - h] over the first n rows,
    divided by N. Grid point g has n = g N // G rows. With ``paper`` it has the first
    g (N - h) // G products instead, as in Dette and Kühnert (2025).
    """
    sums = block_sums(x, nlags, grid, paper)
    if sums.size < _MANY * grid * (nlags + 1) or x.shape[-2] > 1:
        np.add.accumulate(sums, axis=-4, out=sums)
    else:  # cumsum is slow across the rows of a large array
        for j in range(1, grid):
            sums[..., j, :, :, :] += sums[..., j - 1, :, :, :]
    sums /= x.shape[-1]
    return sums


def block_sums(x: Values, nlags: int, grid: int, paper: bool = False) -> Array:
    """The sums of lagged products between grid points, shaped as ``running_acov``."""
    *batch, dim, nobs = x.shape
    if nlags > FFT_LAGS and not paper:
        return _blocks_by_fft(np.asarray(x), nlags, grid)
    if dim > 1 or paper:
        return _matrix_blocks(np.asarray(x), nlags, grid, paper)
    rows = x if isinstance(x, CentredSeries) else x.reshape(-1, nobs)
    # Lag-major storage lets the recursion run on contiguous rows.
    sums = np.empty((nlags + 1, grid, count := rows.shape[0]))
    if count < _MANY or nobs > _LONG_BLOCK * grid:
        for i in range(count):
            _blocks_of_one(rows, i, sums[..., i])
    else:
        _blocks_of_many(np.asarray(rows), sums)
    return sums.T.reshape(*batch, grid, nlags + 1)[..., None, None]


def pairwise_acov(x: Values, present: Array, nlags: int, grid: int) -> Array:
    """``running_acov`` from the pairs that are present (Parzen 1963).

    ``x`` is zero in its gaps, and ``present`` is False there.
    """
    pairs = np.rint(running_acov(1.0 * present, nlags, grid) * x.shape[-1])
    full = grid_ends(x.shape[-1], grid)[:, None] - np.arange(nlags + 1)
    return running_acov(x, nlags, grid) * gap_factors(pairs, full[..., None, None])


def gap_factors(pairs: Array, full: Array) -> Array:
    """full / pairs, which scales up a sum with gaps; NaN if the pairs are too few."""
    enough = pairs >= np.minimum(MIN_PAIRS, full)
    return np.where(enough, np.maximum(full, 1) / np.maximum(pairs, 1), np.nan)


def _blocks_by_fft(x: Array, nlags: int, grid: int) -> Array:
    """``block_sums`` for very many lags."""
    sums = np.zeros((*x.shape[:-2], grid, nlags + 1, x.shape[-2], x.shape[-2]))
    for j, (start, stop) in _blocks(x.shape[-1], grid):
        block, past = x[..., start:stop], x[..., max(start - nlags, 0) : stop]
        both = signal.oaconvolve(block[..., None, :], past[..., None, :, ::-1], axes=-1)
        by_lag = both[..., stop - start - 1 :][..., : nlags + 1]
        sums[..., j, : by_lag.shape[-1], :, :] = np.moveaxis(by_lag, -1, -3)
        sums[..., j, 0, :, :] = block @ block.swapaxes(-1, -2)  # a zero stays exact
    return sums


def _matrix_blocks(x: Array, nlags: int, grid: int, paper: bool) -> Array:
    """``block_sums`` for several series, or with the paper's edges."""
    *batch, dim, nobs = x.shape
    sums = np.empty((*batch, grid, nlags + 1, dim, dim))
    if nlags * grid > nobs * _CALLS_PER_ROW and dim < _MANY and not paper:
        padded = np.concatenate([np.zeros((*batch, dim, nlags)), x], axis=-1)
        lagged = sliding_window_view(padded, nobs, axis=-1)[..., ::-1, :]
        for j, (start, stop) in _blocks(nobs, grid):
            block, past = x[..., start:stop], lagged[..., start:stop]
            sums[..., j, :, :, :] = np.einsum("...it,...jht->...hij", block, past)
        return sums
    lags = np.arange(nlags + 1)
    steps = np.arange(grid + 1)[:, None]
    if paper:
        edges = steps * (nobs - lags) // grid
    else:
        edges = np.maximum(steps * nobs // grid - lags, 0)
    for j, (starts, stops) in enumerate(itertools.pairwise(edges.tolist())):
        for h, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            past = x[..., start:stop].swapaxes(-1, -2)
            np.matmul(x[..., start + h : stop + h], past, out=sums[..., j, h, :, :])
    return sums


@functools.lru_cache(maxsize=16)
def _block_rows(nobs: int, grid: int, nlags: int) -> tuple[Array, Array]:
    """The rows of each block (G, n), and with the L before them (G, L + n).

    They count from 1. Row 0 stands for a zero, which pads the series and short blocks.
    """
    ends = grid_ends(nobs, grid)[:, None]
    starts = np.vstack([[0], ends[:-1]])
    rows = starts + np.arange(1 - nlags, 1 + (ends - starts).max())
    rows = np.where(rows <= ends, rows.clip(0), 0)
    return rows[:, nlags:].copy(), rows


def _blocks(nobs: int, grid: int) -> "enumerate[tuple[int, int]]":
    """The number of each block, with its first row and its end."""
    return enumerate(itertools.pairwise([0, *grid_ends(nobs, grid).tolist()]))


def _blocks_of_one(x: Values, i: int, out: Array) -> None:
    """Write the block sums of series i of x (B, N) into ``out`` (L + 1, G)."""
    size, grid = out.shape
    nobs = x.shape[1]
    nlags = len(out) - 1
    if size * nobs <= _FEW_PRODUCTS:  # this avoids a loop over the blocks
        padded = np.zeros(nobs + 1)
        padded[1:] = x[i]
        now, past = map(padded.take, _block_rows(nobs, grid, nlags))
        strides = -8, past.strides[0], 8
        lagged = np.ndarray((size, *now.shape), float, past, 8 * nlags, strides)
        np.einsum("hgt,gt->hg", lagged, now, out=out)
        return
    for j, (start, stop) in _blocks(nobs, grid):
        with_past = x[i, start - nlags if start > nlags else 0 : stop]
        if start < nlags:
            with_past = np.concatenate([np.zeros(nlags - start), with_past])
        out[::-1, j] = np.correlate(with_past, with_past[nlags:])
        del with_past  # so that a long series holds one block at a time


def _blocks_of_many(rows: Array, out: Array) -> None:
    """Write the block sums of series (B, N) into ``out`` (L + 1, G, B)."""
    nlags = len(out) - 1
    count, nobs = rows.shape
    padded = np.zeros((nlags + nobs, count))
    padded[nlags:] = rows.T
    windows = sliding_window_view(padded, nobs, axis=0)[::-1]  # a view, not a copy
    for j, (start, stop) in _blocks(nobs, out.shape[1]):
        block = windows[..., start:stop]
        out[:, j] = np.einsum("hbt,bt->hb", block, block[0])


def _l1(path: Array) -> Array:
    return np.abs(path).sum(axis=-2) / path.shape[-2]


def _l2(path: Array) -> Array:
    return np.sqrt(np.square(path).mean(axis=-2))


def _range(path: Array) -> Array:
    return np.ptp(path, axis=-2)


NORMALIZERS: dict[str, Callable[[Array], Array]] = {
    "l1": _l1,
    "l2": _l2,
    "range": _range,
}
