"""Stationary vector autoregressions: their autocovariances, and simulation."""

import itertools

import numpy as np
from scipy import fft, linalg, signal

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
    matrix = companion(coefs)
    state = state_covariance(coefs, noise)[:, :dim]
    acov = np.empty((nlags + 1, dim, dim))
    for h in range(nlags + 1):
        acov[h], state = state[:dim], matrix @ state
    return acov


def burn_in(coefs: Array) -> int:
    """How many steps it takes a shock to fade to about 1e-4 of its size."""
    radius = max(spectral_radius(coefs), 0.1)
    return len(coefs) + int(np.log(1e-4) / np.log(radius))


def recurse(coefs: Array, x: Array) -> Array:
    """Run x[t] += sum of A[j] x[t - j] in place, from row p of x (N, d, B) on.

    So x holds p starting values and then the shocks. ``coefs`` (d, p d, B) are the
    matrices A[p], ..., A[1] side by side, for each path or with B = 1 for all.
    """
    nobs, dim, count = x.shape
    order = coefs.shape[1] // x.shape[1]
    if dim == 1 and nobs > 10 * count:  # a loop over the paths is the shorter one
        for path, path_coefs in zip(
            x[:, 0].T, itertools.cycle(coefs[0].T), strict=False
        ):
            polynomial = np.append(1.0, -path_coefs[::-1])
            path[:order] = np.convolve(path[:order], polynomial)[:order]
            path[:] = signal.lfilter([1.0], polynomial, path)
        return x
    if dim * order == 1:  # einsum takes longer to start than to run
        for before, now in itertools.pairwise(x[:, 0]):
            now += coefs[0, 0] * before
        return x
    rows = x.reshape(nobs * dim, count)
    for t in range(order, nobs):
        x[t] += np.einsum("ijb,jb->ib", coefs, rows[(t - order) * dim : t * dim])
    return x


def simulate(coefs: Array, shocks: Array, nobs: int, mix: Array | None = None) -> Array:
    """The last ``nobs`` values that ``shocks`` (..., d, burn-in + nobs) drive.

    The filter is applied by FFT, a stretch at a time, so there is no loop over
    observations and its size does not grow with ``nobs``. The matrix ``mix``
    maps the result to other coordinates.
    """
    dim = shocks.shape[-2]
    burn = shocks.shape[-1] - nobs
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


def simulate_partials(
    partials: Array, shocks: Array, nlags: int
) -> tuple[Array, Array]:
    """A path and the autocovariances of each of B VARs with unit covariance.

    The VARs are given by their partial autocorrelations P, (p, B, d, d). With forward
    and backward error covariances F F' and G G', Whittle's recursion runs on the
    cross-covariance F P G' (Ansley and Kohn 1986). Value t < p is forecast at order t,
    so a path is stationary from its start.

    ``shocks`` (N, d, B) have unit covariance, and are overwritten. The results are
    shaped like them, and (B, nlags + 1, d, d).
    """
    order, count, dim, _ = partials.shape
    # For one series, plain arithmetic is far faster than batched linear algebra.
    times, root, invert = (
        (np.multiply, np.sqrt, np.reciprocal)
        if dim == 1
        else (np.matmul, np.linalg.cholesky, np.linalg.inv)
    )
    x = np.ascontiguousarray(shocks)
    eye = np.eye(dim)
    acov = np.zeros((max(nlags, order) + 1, dim, dim, count))
    acov[0] = eye[..., None]
    # The coefficients of both forecasts run from the oldest value to the newest.
    forward = backward = np.zeros((count, dim, 0))
    roots = np.broadcast_to(eye, (2, count, dim, dim))
    for t, partial in enumerate(partials):
        coefs = forward.transpose(1, 2, 0)
        past = x[:t].reshape(-1, count)
        x[t] = np.einsum("bij,jb->ib", roots[0], x[t])
        x[t] += np.einsum("ijb,jb->ib", coefs, past)
        both = np.array([partial, partial.swapaxes(1, 2)])
        scaled = times(roots, both)
        acov[t + 1] = times(scaled[0], roots[1].swapaxes(1, 2)).transpose(1, 2, 0)
        acov[t + 1] += np.einsum(
            "ijb,jkb->ikb", coefs, acov[1 : t + 1].reshape(-1, dim, count)
        )
        gain, back_gain = times(scaled, invert(roots[::-1]))
        forward, backward = (
            np.concatenate([gain, forward - times(gain, backward)], axis=2),
            np.concatenate([backward - times(back_gain, forward), back_gain], axis=2),
        )
        roots = times(roots, root(eye - times(both, both[::-1])))
    coefs = np.ascontiguousarray(forward.transpose(1, 2, 0))
    last = roots[0].transpose(1, 2, 0).copy()
    if dim == 1:
        x[order:] *= last[0]
    else:
        x[order:] = np.einsum("ijb,tjb->tib", last, x[order:])
    for column in range(dim):  # the autocovariances obey the same recursion
        acov[1:, :, column] = recurse(coefs, acov[1:, :, column].copy())
    return recurse(coefs, x), acov[: nlags + 1].transpose(3, 0, 1, 2)
