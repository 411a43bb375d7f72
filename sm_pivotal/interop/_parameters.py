"""Whether a model's parameters were estimated, and how they move its residuals."""

import re
from typing import Any

import numpy as np
from scipy import signal
from statsmodels.tsa.api import ETSModel

from ..core._typing import Array
from ..core.prediction._var import recurse, spectral_radius
from ._start_up import continues_a_sample

ARMA_PARAMETER = re.compile(r"(ar|ma)(\.S)?\.L(\d+)")
# A model still counts as fitted if at most this share of its rows was appended.
_APPENDED = 0.1
# An optimizer brings each parameter within this many standard errors of its estimate.
CONVERGED = 0.1
# A row is fitted exactly if its error is at most this share of the largest one.
_EXACT_FIT = 1e-6


def estimated_share(scores: Array, tolerance: float = 1e-6) -> float:
    """The share of the rows on which parameters were estimated; 0 if they were given.

    Estimation makes the sum of the ``scores`` (N, k) vanish. That happens at the last
    row, or a little earlier if rows were appended since. Given parameters can meet a
    wide ``tolerance`` by chance, but they then act on the residuals as estimates would.
    """
    nobs, count = scores.shape
    scaled = at_most_one(scores)
    scaled /= np.linalg.norm(scaled, axis=0).clip(1e-300)
    basis, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    distances = np.square(basis[:, sizes > 1e-8].cumsum(axis=0)).sum(axis=1)
    vanishing = np.flatnonzero(distances <= count * tolerance**2)
    share = (vanishing.max(initial=-1) + 1) / nobs
    return float(share) if share >= 1 - _APPENDED else 0.0


def estimated_by_least_squares(design: Array, errors: Array) -> float:
    """``estimated_share`` of a regression on ``design`` (N, k), with errors (N, 1).

    A dummy for a single row fits that row exactly. Its scores are then rounding errors,
    whose sum does not vanish beside their own size, so they count as zero.
    """
    scores = at_most_one(design) * at_most_one(errors)
    return estimated_share(scores * (np.abs(scores).max(axis=0) > _EXACT_FIT))


def at_most_one(columns: Array) -> Array:
    """Columns on a scale at which their products cannot overflow."""
    return columns / np.abs(columns).max(axis=0).clip(1e-300)


def estimated_by_likelihood(results: Any, model: Any, dynamics: list[str]) -> float:
    """``estimated_share`` of a model with a likelihood, by its named parameters."""
    if hasattr(results, "mle_retvals") or hasattr(results, "fit_details"):
        return 1.0
    if isinstance(model, ETSModel) or continues_a_sample(results, model):
        return 0.0
    params = np.asarray(results.params)
    scores = model.score_obs(params, includes_fixed=True)
    model.update(params, includes_fixed=True)  # the scores left complex values in it
    # The score of a variance that is estimated at zero does not vanish.
    at_zero = np.abs(params) * np.linalg.norm(scores, axis=0) < CONVERGED
    variances = np.char.startswith(model.param_names, "sigma2")
    # That of a dummy for a single row has no other rows against which to cancel.
    single_row = np.count_nonzero(scores, axis=0) == 1
    free = np.isin(model.param_names, dynamics) & ~(variances & at_zero) & ~single_row
    return estimated_share(scores[:, free], CONVERGED) if free.any() else 0.0


def arma_responses(results: Any, model: Any, nlags: int) -> Array:
    """The parameter at lag j of a polynomial c gives the weights of L ** j / c(L)."""
    columns = []
    for name in model.param_names:
        match = ARMA_PARAMETER.fullmatch(name)
        if match and name not in results.fixed_params:
            kind = f"polynomial_{'seasonal_' if match[2] else ''}{match[1]}"
            polynomial = _invertible(np.asarray(getattr(results, kind)).real)
            impulse = np.eye(1, nlags, int(match[3]) - 1)[0]
            columns.append(signal.lfilter([1.0], polynomial, impulse))
    return np.reshape(columns, (-1, 1, nlags)).T


def _invertible(polynomial: Array) -> Array:
    """The polynomial, with any roots inside the unit circle reflected outside."""
    roots = np.roots(polynomial)  # the inverse roots of the lag polynomial
    outside = np.abs(roots) > 1 + 1e-6
    if not outside.any():
        return polynomial
    roots[outside] = 1 / roots[outside].conj()
    reflected = np.poly(roots).real
    return np.where(np.abs(reflected) < 1e-10, 0.0, reflected)


def var_responses(coefs: Array, lags: list[int], nlags: int) -> Array:
    """The weight of series a at lag j moves lag h by row a of Psi[h - j]."""
    order, dim, _ = coefs.shape
    if not lags:
        return np.zeros((nlags, dim, 0))
    # Shrinking an explosive model keeps its responses finite.
    radius = max(spectral_radius(coefs), 1)
    coefs = coefs / radius ** np.arange(1, order + 1)[:, None, None]
    x = np.zeros((order + nlags, dim, dim))
    x[order] = np.eye(dim)
    psi = recurse(np.hstack(list(coefs[::-1]))[..., None], x).swapaxes(1, 2)
    return np.concatenate([psi[order + 1 - j :][:nlags] for j in lags], axis=2)
