"""The block Levinson (Whittle) recursion, on any number of sequences at once."""

import numpy as np

from .._typing import Array

# All bounds are relative to series of unit variance.
_WELL_POSED = 1e-5  # eigenvalues above this cost the recursion few digits
_NO_DIRECTION = 1e-10  # a residual shorter than this is rounding noise
# For each kind of sequence that is inverted below _WELL_POSED: the eigenvalue that
# counts as zero, and what stands for its reciprocal. Indefinite steps amplify noise.
_ZERO = {"indefinite": (1e-9, np.nan), "population": (1e-14, 0.0)}


def whittle(
    acov: Array, kind: str, filters: Array | None = None
) -> tuple[Array, Array]:
    """Forecast error covariances (..., L + 1, d, d), and which are positive definite.

    This is the recursion of Whittle (1963) on ``acov`` (..., L + 1, d, d). With forward
    and backward error filters f and b, their error covariances F and B, and their
    cross-covariance C, each lag sets f <- f - C inv(B) b and F <- F - C inv(B) C'.

    ``kind`` says what happens at a singular step. For a "sample" the result is NaN
    after a step that is even nearly singular, and ``lattice`` must be used. An
    "indefinite" sequence is NaN only after an exactly singular step. A "population"
    takes the minimum-norm solution.

    ``filters`` (B, L + 1, d, L + 1, d), if given, receives for each lag and series the
    weights on the present and past values that make its forecast error.
    """
    *batch, size, dim, _ = acov.shape
    gamma = acov.reshape(-1, size, dim, dim)
    sd = _positive(np.sqrt(np.einsum("bii->bi", gamma[:, 0])))
    units = (sd[:, :, None] * sd[:, None, :])[:, None]
    gamma = gamma / units
    descending = gamma[:, ::-1].reshape(len(gamma), size * dim, dim)
    # Both filters run from the newest value to the oldest. The backward one is
    # aligned on the right, so that each grows into its own zeros.
    forward, backward = np.zeros((2, len(gamma), dim, size * dim))
    forward[..., :dim] = backward[..., -dim:] = np.eye(dim)
    errors = np.empty_like(gamma)
    definite = np.empty(gamma.shape[:2], dtype=bool)
    pair = np.stack([gamma[:, 0], gamma[:, 0]])  # forward and backward errors
    for p in range(size):
        errors[:, p] = pair[0]
        inverse, positive = _invert(pair, kind)
        definite[:, p] = positive[0]
        if filters is not None:
            ratios = sd[:, :, None, None] / sd[:, None, None, :]
            filters[:, p] = forward.reshape(-1, dim, size, dim) * ratios
        if p == size - 1:
            break
        width = (p + 1) * dim
        ahead, behind = forward[..., :width], backward[..., -width:]
        gap = ahead @ descending[:, -width - dim : -dim]
        gaps = np.stack([gap, gap.swapaxes(1, 2)])
        gains = gaps @ inverse[::-1]
        steps = gains[0] @ behind, gains[1] @ ahead
        forward[..., dim : width + dim] -= steps[0]
        backward[..., -width - dim : -dim] -= steps[1]
        pair = pair - gains @ gaps[::-1]
    errors *= units
    return errors.reshape(acov.shape), definite.reshape(*batch, size)


def lattice(x: Array, nlags: int) -> Array:
    """Sums of squared forecast errors (B, L + 1, d) of zero-padded ``x`` (B, d, n).

    This is Whittle's recursion on the residuals themselves. It does not square
    the condition number, and where the lags are collinear it gives the errors of
    the minimum-norm solution.
    """
    norms = _positive(np.linalg.norm(x, axis=-1))
    forward = backward = x / norms[..., None]
    zero = np.zeros_like(forward[..., :1])
    squares = np.zeros((len(x), nlags + 1, x.shape[1]))
    for p in range(nlags + 1):
        if p:
            pair = np.stack([np.dstack([forward, zero]), np.dstack([zero, backward])])
            forward, backward = _project_off(pair, pair[::-1].copy())
        squares[:, p] = np.einsum("bdn,bdn->bd", forward, forward)
        if squares[:, p].max() <= _NO_DIRECTION**2:
            break
    return np.where(squares > _NO_DIRECTION**2, squares, 0.0) * norms[:, None] ** 2


def _project_off(targets: Array, regressors: Array) -> Array:
    """Residuals of rows on rows, by pivoted Gram-Schmidt. Overwrites both."""
    for _ in range(regressors.shape[-2]):
        squares = np.einsum("...n,...n->...", regressors, regressors)
        best = squares.argmax(axis=-1)
        length = np.sqrt(squares.max(axis=-1))
        length[length <= _NO_DIRECTION] = np.inf
        unit = regressors[(*np.indices(best.shape), best)] / length[..., None]
        for rows in (targets, regressors):
            rows -= (
                np.einsum("...dn,...n->...d", rows, unit)[..., None]
                * unit[..., None, :]
            )
    return targets


def _positive(scales: Array) -> Array:
    return np.where(scales > 1e-150, scales, 1.0)


def _invert(matrices: Array, kind: str) -> tuple[Array, Array]:
    """Inverses, with NaN where none is usable, and which matrices are definite."""
    inverse, positive = _sweep(matrices)
    inverse[~positive] = np.nan
    if kind != "sample":
        bound, filler = _ZERO[kind]
        hard = ~positive & np.isfinite(matrices).all(axis=(-2, -1))
        values, vectors = np.linalg.eigh(matrices[hard])
        zero = bound * np.abs(values).max(axis=1, keepdims=True).clip(1)
        reciprocals = np.full_like(values, filler)
        np.divide(1.0, values, out=reciprocals, where=np.abs(values) > zero)
        inverse[hard] = (vectors * reciprocals[:, None]) @ vectors.swapaxes(1, 2)
        positive[hard] = (values > zero).all(axis=1)
    return inverse, positive


def _sweep(matrices: Array) -> tuple[Array, Array]:
    """Gauss-Jordan inverses of a batch, and which of them can be trusted.

    It works across the batch, which is faster than LAPACK on many small matrices.
    """
    work = np.moveaxis(matrices, (-2, -1), (0, 1)).copy()
    positive = np.ones(work.shape[2:], dtype=bool)
    with np.errstate(all="ignore"):
        for i in range(len(work)):
            column = work[:, i].copy()
            positive &= column[i] > 0
            work[:, i] = 0.0
            work[i, i] = 1.0
            row = work[i] / column[i]
            work -= column[:, None] * row
            work[i] = row
        positive &= np.trace(work) < 1 / _WELL_POSED
    return np.ascontiguousarray(np.moveaxis(work, (0, 1), (-2, -1))), positive
