"""Stationary vector autoregressions: their autocovariances, and simulation."""

import numpy as np
from scipy import fft, linalg

from .._typing import Array


def companion(coefs: Array) -> Array:
    """The transition matrix of a VAR with coefficients (p, d, d), as a VAR(1)."""
    order, dim, _ = coefs.shape
    matrix = np.eye(max(order, 1) * dim, k=-dim)
    if order:
        matrix[:dim] = np.hstack(list(coefs))
    return matrix


def spectral_radius(coefs: Array) -> float:
    """The largest modulus of an inverse root; below 1 for a stationary VAR."""
    return float(np.abs(np.linalg.eigvals(companion(coefs))).max())


def state_covariance(coefs: Array, noise: Array) -> Array:
    """The covariance S (p d, p d) of the latest p values, stacked newest first.

    It solves S = A S A' + Q, for the companion matrix A and the shocks' covariance Q.
    """
    matrix = companion(coefs)
    shocks = np.zeros_like(matrix)
    shocks[: len(noise), : len(noise)] = noise
    return linalg.solve_discrete_lyapunov(matrix, shocks, method="bilinear")


def var_acov(coefs: Array, noise: Array, nlags: int) -> Array:
    """Autocovariances (nlags + 1, d, d), from powers of the companion matrix."""
    dim = len(noise)
    matrix, state = companion(coefs), state_covariance(coefs, noise)[:, :dim]
    acov = np.empty((nlags + 1, dim, dim))
    for h in range(nlags + 1):
        acov[h], state = state[:dim], matrix @ state
    return acov


def burn_in(coefs: Array) -> int:
    """How many steps it takes a shock to fade to about 1e-4 of its size."""
    radius = max(spectral_radius(coefs), 0.1)
    return len(coefs) + int(np.log(1e-4) / np.log(radius))


def recurse(coefs: Array, start: Array, shocks: Array) -> Array:
    """The paths x[t] = sum of coefs[j] x[t - 1 - j] + shocks[t], from given starts.

    ``coefs`` is (p, d, d), ``start`` (B, p, d) with the oldest value first, and
    ``shocks`` (d, n). The result, (B, d, p + n), begins with the starts.
    """
    order = len(coefs)
    paths = np.hstack([start, np.broadcast_to(shocks.T, (len(start), *shocks.T.shape))])
    stacked = np.hstack(list(coefs[::-1])).T
    for t in range(order, paths.shape[1]):
        paths[:, t] += paths[:, t - order : t].reshape(len(paths), -1) @ stacked
    return paths.swapaxes(1, 2)


def simulate(coefs: Array, shocks: Array, nobs: int, mix: Array | None = None) -> Array:
    """The last ``nobs`` values that ``shocks`` (..., d, burn-in + nobs) drive.

    The filter is applied by FFT, a stretch at a time, so there is no loop over
    observations and its size does not grow with ``nobs``. The matrix ``mix``
    maps the result to other coordinates.
    """
    dim, burn = shocks.shape[-2], shocks.shape[-1] - nobs
    size = fft.next_fast_len(min(nobs, max(8192, 4 * burn)) + burn, real=True)
    polynomial = np.concatenate([np.eye(dim)[None], -coefs])
    response = np.linalg.inv(fft.rfft(polynomial, size, axis=0))
    if mix is not None:
        response = mix @ response
    out = np.empty((*shocks.shape[:-2], response.shape[1], nobs))
    for start in range(0, nobs, size - burn):
        spectrum = fft.rfft(shocks[..., start : start + size], size)
        stretch = fft.irfft(np.einsum("fij,...jf->...if", response, spectrum), size)
        target = out[..., start : start + size - burn]
        target[...] = stretch[..., burn : burn + target.shape[-1]]
    return out
