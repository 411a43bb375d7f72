"""Lagged products weighed with cosines: the autocovariances, and their directions."""

import functools
import itertools

import numpy as np

from .._batch import Clock, Values
from .._typing import Array
from ._running import block_sums, gap_factors, grid_ends

# If N times K exceeds this, the cosines are held constant within blocks of rows.
_EXACT = 400_000
_BLOCKS = 160
_BLOCKS_PER_COSINE = 8
# Resamples are summed in tiles of so many, by matrix products of so many terms. BLAS
# would start threads for larger ones, which gain nothing and slow down the next call.
_TILE = 32
_UNTHREADED = 500_000
_SLAB = 64  # lags whose block weights are held at once
_CACHE = 2**15  # products that are formed at once


def cosine_acov(
    x: Values,
    nlags: int,
    count: int,
    present: Array | None = None,
    clock: Clock | None = None,
) -> tuple[Array, Array]:
    """Autocovariances of x (..., d, N), and K directions in which they vary.

    With u[t] = x[t] x[t + h], direction k at lag h is the sum over t of
    sqrt(2) cos(pi k (t + h/2 + 1/2) / N) (u[t] - mean u) / N. This is the
    equal-weighted cosine estimator of Müller (2007).

    The shapes are (..., L + 1, d, d) and (..., L + 1, d, d, K + 1). The last direction
    is zero. With ``present``, x is zero in its gaps, and only whole pairs count.
    With a ``clock``, the cosines run on its time in place of t.
    """
    nobs = x.shape[-1]
    sums = _weighted_sums(x, nlags, count, clock)
    if present is None:
        means = _mean_weights(nobs, nlags, count, cosine_blocks(nobs, count), clock)
        factors = np.array(1 / nobs)
    else:
        pairs = _weighted_sums(1.0 * present, nlags, count, clock)
        means = pairs / np.maximum(pairs[..., -1:], 1)
        full = nobs - np.arange(nlags + 1)[:, None, None, None]
        factors = gap_factors(pairs[..., -1:], full) / nobs
    sums *= factors
    acov = sums[..., -1].copy(order="K")
    sums -= np.multiply(acov[..., None], means, out=np.empty_like(sums))
    return acov, sums


def resampled_cosine_acov(x: Array, nlags: int, count: int) -> tuple[Array, Array]:
    """``cosine_acov`` of resamples (B, d, N) without gaps.

    Single series are summed in single precision, which is faster. Coarser cosines are
    no option: their steps can double the normalizer of a smooth series.
    """
    size, dim, nobs = x.shape
    if dim > 1 or cosine_blocks(nobs, count):
        return cosine_acov(x, nlags, count)
    padded = np.zeros((nobs, -(-size // _TILE) * _TILE), np.float32)
    padded[:, :size] = x[:, 0].T
    tiles = padded.reshape(nobs, -1, _TILE).swapaxes(0, 1).copy()
    sums = _tile_sums(tiles, nlags, count).reshape(nlags + 1, count + 1, -1)
    acov = sums[:, -1, :size].T.astype(float)
    means = _mean_weights(nobs, nlags, count, None).reshape(nlags + 1, count + 1, 1)
    for lag_sums, mean_weights in zip(sums, means.astype(np.float32), strict=True):
        lag_sums -= mean_weights * lag_sums[-1]
    directions = sums[..., :size].transpose(2, 0, 1)
    return acov[..., None, None], directions[:, :, None, None]


def _tile_sums(tiles: Array, nlags: int, count: int) -> Array:
    """The weighted mean products (L + 1, K + 1, T, W) of tiles (T, N, W) of series.

    It takes every lag of a stretch of rows before it moves on, to stay in cache.
    """
    nobs = tiles.shape[1]
    weights = _single_weights(nobs, count)
    stretch = max(_UNTHREADED // (_TILE * (count + 1)), 1)
    sums = np.zeros((nlags + 1, count + 1, len(tiles), _TILE), np.float32)
    room = np.empty_like(tiles[:, :stretch])
    for start, h in itertools.product(range(0, nobs, stretch), range(nlags + 1)):
        later = tiles[:, start + h : start + h + stretch]
        length = later.shape[1]
        earlier = tiles[:, start : start + length]
        products = np.multiply(later, earlier, out=room[:, :length])
        midpoint = start + h // 2
        cosines = weights[h % 2, :, midpoint : midpoint + length]
        total = sums[h].swapaxes(0, 1)
        if start:
            total += cosines @ products
        else:
            np.matmul(cosines, products, out=total)
    return sums


@functools.lru_cache(maxsize=2)
def _single_weights(nobs: int, count: int) -> Array:
    """``_weights`` over N in single precision, as (2, K + 1, N)."""
    weights = _weights(nobs, count).swapaxes(1, 2) / nobs
    return np.ascontiguousarray(weights, dtype=np.float32)


def weigh_terms(
    nobs: int, count: int, clock: Clock | None, terms: Array, lag: int
) -> Array:
    """One lag's terms (..., N - lag) summed under each cosine, then plainly."""
    if blocks := cosine_blocks(nobs, count):
        edges = np.unique(np.append(0, grid_ends(nobs - lag, blocks)))
        weights = _cosines((edges[1:] + edges[:-1] + lag) / 2, nobs, count, clock)
        return np.add.reduceat(terms, edges[:-1], axis=-1) @ weights
    weights = _weights(nobs, count, clock)[lag % 2, lag // 2 : lag // 2 + nobs - lag]
    if terms.ndim == 1:
        return terms @ weights
    flat = terms.reshape(-1, len(weights)) @ weights.astype(terms.dtype, copy=False)
    return flat.reshape(*terms.shape[:-1], -1)


def cosine_blocks(nobs: int, count: int) -> int | None:
    """The number of blocks, or None if each product gets its own weight."""
    blocks = max(_BLOCKS, _BLOCKS_PER_COSINE * count)
    return blocks if nobs > max(_EXACT // count, blocks) else None


def _weighted_sums(x: Values, nlags: int, count: int, clock: Clock | None) -> Array:
    """Products summed under each cosine, then plainly: (..., L + 1, d, d, K + 1)."""
    *batch, dim, nobs = x.shape
    if blocks := cosine_blocks(nobs, count):
        return _weigh_blocks(block_sums(x, nlags, blocks), nobs, count, clock)
    x = np.asarray(x)
    if x.size == nobs and nobs * nlags <= _CACHE:
        return _sums_of_one(x.ravel(), nlags, _weights(nobs, count, clock)).reshape(
            *batch, nlags + 1, 1, 1, -1
        )
    x = x.reshape(-1, dim, nobs)
    sums = np.empty((nlags + 1, dim, count + 1, len(x) * dim))  # the batch comes last
    weights = _weights(nobs, count, clock)
    step = max(_CACHE // (dim * nobs), 1)
    for start in range(0, len(x), step):
        part = x[start : start + step]
        rows = slice(start * dim, (start + step) * dim)
        # Flattening the rows makes each lag one multiplication. The products that span
        # two series are computed too, but never read.
        flat = part.ravel()
        products = np.empty((len(part) * dim, nobs))
        for i in range(dim):
            newer = flat if dim == 1 else np.repeat(part[:, i], dim, axis=0).ravel()
            for h in range(nlags + 1):
                size = len(flat) - h
                np.multiply(newer[h:], flat[:size], out=products.ravel()[:size])
                middles = weights[h % 2, h // 2 : h // 2 + nobs - h]
                np.matmul(middles.T, products[:, : nobs - h].T, out=sums[h, i, :, rows])
    sums = sums.reshape(nlags + 1, dim, count + 1, len(x), dim)
    return sums.transpose(3, 0, 1, 4, 2).reshape(*batch, nlags + 1, dim, dim, -1)


def _sums_of_one(x: Array, nlags: int, weights: Array) -> Array:
    """``_weighted_sums`` of one short series, (L + 1, K + 1), in a few NumPy calls."""
    half = nlags // 2 + 1
    sums = np.empty((nlags + 1, weights.shape[-1]))
    padded = np.zeros(len(x) + 2 * half)
    padded[half:-half] = x
    for odd in 0, 1:
        shape = len(sums[odd::2]), len(x)
        # Row m holds the values m before, and m + odd after, each midpoint.
        earlier = np.ndarray(shape, float, padded, 8 * half, (-8, 8))
        later = np.ndarray(shape, float, padded, 8 * (half + odd), (8, 8))
        sums[odd::2] = (earlier * later) @ weights[odd]
    return sums


def _cosines(places: Array, nobs: int, count: int, clock: Clock | None) -> Array:
    """sqrt(2) cos(pi k place / N) for k = 1 to K, and then a 1: (..., K + 1)."""
    times = places if clock is None else np.interp(places, *clock)
    angles = times[..., None] * (np.pi / nobs * np.append(np.arange(1, count + 1), 0))
    return np.cos(angles) * np.append(np.full(count, np.sqrt(2)), 1.0)


@functools.lru_cache(maxsize=4)
def _weights(nobs: int, count: int, clock: Clock | None = None) -> Array:
    """The weights (2, N, K + 1) at the midpoints of pairs, for even and odd lags."""
    places = np.arange(nobs) + np.array([[0.5], [1.0]])
    return _cosines(places, nobs, count, clock)


def _weigh_blocks(sums: Array, nobs: int, count: int, clock: Clock | None) -> Array:
    """Block sums (..., blocks, L + 1, d, d) under each cosine, then plainly summed."""
    *batch, blocks, size, dim, _ = sums.shape
    columns = np.moveaxis(sums, (-3, -4), (0, 1)).reshape(size, blocks, -1)
    weighed = np.empty((size, count + 1, columns.shape[-1]))
    for start in range(0, size, _SLAB):
        lags = range(start, min(start + _SLAB, size))
        weights = _block_weights(nobs, lags, count, blocks, clock)
        np.matmul(weights, columns[start : lags.stop], out=weighed[start : lags.stop])
    return np.moveaxis(weighed.reshape(size, -1, *batch, dim, dim), (0, 1), (-4, -1))


@functools.lru_cache(maxsize=12)
def _block_weights(
    nobs: int, lags: range, count: int, blocks: int, clock: Clock | None
) -> Array:
    """The cosines (lags, K + 1, blocks) at each block's midpoints, h / 2 rows back."""
    ends = grid_ends(nobs, blocks)
    places = ends - np.diff(ends, prepend=0) / 2 - np.array(lags)[:, None] / 2
    return _cosines(places, nobs, count, clock).swapaxes(1, 2).copy()


@functools.lru_cache(maxsize=64)
def _mean_weights(
    nobs: int, nlags: int, count: int, blocks: int | None, clock: Clock | None = None
) -> Array:
    """The mean weight of each lag's products, (L + 1, 1, 1, K + 1)."""
    if blocks:
        ends = grid_ends(nobs, blocks)[:, None] - np.arange(nlags + 1)
        pairs = np.diff(ends.clip(0), axis=0, prepend=0)
        totals = _weigh_blocks(1.0 * pairs[..., None, None], nobs, count, clock)
    else:
        totals = _weighted_sums(np.ones((1, nobs)), nlags, count, clock)
    return totals / totals[..., -1:]


def edge_factors(nobs: int, nlags: int, count: int) -> Array:
    """Factors (L + 1,) that make the directions' variance right for white noise.

    The midpoints of a lag's pairs avoid both ends of the sample, where the cosines are
    largest. The factor is sqrt(pairs / the mean sum of squared, centred weights).
    """
    pairs = nobs - np.arange(nlags + 1)[:, None]
    angles = np.pi * np.arange(1, count + 1) / nobs
    with np.errstate(all="ignore"):  # sums of cos and of 2 cos ** 2, in closed form
        sums = (
            np.cos(angles * nobs / 2) * np.sin(angles * pairs / 2) / np.sin(angles / 2)
        )
        waves = np.cos(angles * nobs) * np.sin(angles * pairs) / np.sin(angles)
    squares = pairs + np.clip(waves, -pairs, pairs) - 2 * sums**2 / pairs
    return np.sqrt(pairs[:, 0] / squares.mean(axis=1))
