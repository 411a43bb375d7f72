"""Whether a model's parameters were estimated, and how they move its residuals."""

import re
from typing import Any

import numpy as np
from scipy import signal
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tsa.api import ETSModel

from ..core._typing import Array
from ..core.prediction._var import recurse, spectral_radius

ARMA_PARAMETER = re.compile(r"(ar|ma)(\.S)?\.L(\d+)")
# A model still counts as fitted if at most this share of its rows was appended.
_APPENDED = 0.1
# An optimizer brings each parameter within this many standard errors of its estimate.
_CONVERGED = 0.1


def estimated_share(scores: Array, tolerance: float = 1e-6) -> float:
    """The share of the rows on which parameters were estimated; 0 if they were given.

    Estimation makes the sum of the ``scores`` (N, k) vanish. That happens at the last
    row, or a little earlier if rows were appended since. Given parameters can meet a
    wide ``tolerance`` by chance, but they then act on the residuals as estimates would.
    """
    nobs, count = scores.shape
    scaled = scores / np.linalg.norm(scores, axis=0).clip(1e-300)
    basis, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    distances = np.square(basis[:, sizes > 1e-8].cumsum(axis=0)).sum(axis=1)
    share = (
        np.flatnonzero(distances <= count * tolerance**2).max(initial=-1) + 1
    ) / nobs
    return float(share) if share >= 1 - _APPENDED else 0.0


def estimated_by_likelihood(results: Any, model: Any, dynamics: list[str]) -> float:
    """``estimated_share`` of a model with a likelihood, by its named parameters."""
    if hasattr(results, "mle_retvals") or hasattr(results, "fit_details"):
        return 1.0
    if isinstance(model, ETSModel) or continues_a_sample(model):
        return 0.0
    params = np.asarray(results.params)
    scores = model.score_obs(params, includes_fixed=True)
    model.update(params, includes_fixed=True)  # the scores left complex values in it
    # The score of a variance that is estimated at zero does not vanish.
    at_zero = np.abs(params) * np.linalg.norm(scores, axis=0) < _CONVERGED
    free = [
        name in dynamics and not (zero and name.startswith("sigma2"))
        for name, zero in zip(model.param_names, at_zero, strict=True)
    ]
    return estimated_share(scores[:, free], _CONVERGED) if any(free) else 0.0


def continues_a_sample(model: Any) -> bool:
    """Whether a state-space model starts from a known state, as after ``extend``."""
    return bool(model.ssm.initialization.initialization_type == "known")


def residual_derivatives(results: Any, model: Any) -> Array:
    """The derivatives (N, k) of a model's one-step residuals by its free parameters."""

    def residuals(params: Array) -> Array:
        if isinstance(model, ETSModel):
            forecasts = np.asarray(model.smooth(params, return_raw=True)[0])
            errors = np.ravel(model.endog) - forecasts
            return errors / forecasts if model.error == "mul" else errors
        return model.filter(
            params, includes_fixed=True, return_ssm=True
        ).forecasts_error[0]

    # A variance may be estimated at zero, so its step is set by the size of the errors.
    params, size = np.asarray(results.params), np.nanmedian(np.square(results.resid))
    floors = [size if "sigma2" in name else 1.0 for name in model.param_names]
    steps = 1e-6 * np.maximum(np.abs(params), floors)
    found = approx_fprime(params, residuals, steps).reshape(-1, len(params))
    residuals(params)  # this leaves the model at the parameters that it had
    return found[:, [name not in results.fixed_params for name in model.param_names]]


def arma_responses(results: Any, model: Any, nlags: int) -> Array:
    """The parameter at lag j of a polynomial c gives the weights of L ** j / c(L)."""
    columns = []
    for name in model.param_names:
        if (
            match := ARMA_PARAMETER.fullmatch(name)
        ) and name not in results.fixed_params:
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
    coefs = (
        coefs / max(spectral_radius(coefs), 1) ** np.arange(1, order + 1)[:, None, None]
    )
    x = np.zeros((order + nlags, dim, dim))
    x[order] = np.eye(dim)
    psi = recurse(np.hstack(list(coefs[::-1]))[..., None], x).swapaxes(1, 2)
    return np.concatenate([psi[order + 1 - j :][:nlags] for j in lags], axis=2)
