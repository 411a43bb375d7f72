"""The directions in which a fit has moved a model's forecasts.

Near its estimates, any model is a regression on the derivatives of its forecasts by its
parameters. That holds only if each derivative is known before its residual, and if the
fit has made the two orthogonal.
"""

import itertools
from typing import Any

import numpy as np
from scipy import linalg
from statsmodels.tools.numdiff import approx_fprime
from statsmodels.tsa.api import ETSModel

from ..core._typing import Array
from ._parameters import CONVERGED, at_most_one

# The names of the parameters that can stop at a bound start with these.
_BOUNDED = "smoothing", "damping", "frequency", "sigma2", "var."
# Numerical derivatives that are collinear up to this share count as collinear.
_DERIVATIVE_ERROR = 1e-4


def fitted_directions(results: Any, model: Any, errors: Array) -> Array:
    """A basis (n, r) of the derivatives, on the last n rows, which have ``errors``."""
    derivatives = _fitted_derivatives(results, model, errors)[1]
    if not derivatives.any():
        return derivatives[:, :0]
    return linalg.orth(at_most_one(derivatives), _DERIVATIVE_ERROR)


def count_fitted_weights(results: Any, model: Any, errors: Array) -> int:
    """How many smoothing and damping parameters were fitted, and are at no bound."""
    names = _fitted_derivatives(results, model, errors)[0]
    return sum(name.startswith(_BOUNDED) for name in names)


def _fitted_derivatives(
    results: Any, model: Any, errors: Array
) -> tuple[list[str], Array]:
    """The names and the derivatives (n, k) of the parameters that count as fitted.

    The score of a parameter at its bound has not vanished, and is evidence against the
    model. So that parameter is left out.
    """
    derivatives, scores = _derivatives_and_scores(results, model)
    present = ~np.isnan(errors)
    derivatives = np.where(present[:, None], derivatives[-len(errors) :], 0.0)
    # The standard error of a score is the length of its derivative over sigma.
    score_errors = np.linalg.norm(derivatives / errors[present].std(), axis=0)
    vanished = np.abs(scores) <= CONVERGED * score_errors
    fitted = [
        name not in results.fixed_params and (zero or not name.startswith(_BOUNDED))
        for name, zero in zip(model.param_names, vanished, strict=True)
    ]
    return list(itertools.compress(model.param_names, fitted)), derivatives[:, fitted]


def _derivatives_and_scores(results: Any, model: Any) -> tuple[Array, Array]:
    """The derivatives of the forecasts (N, k), and of the log-likelihood (k,).

    Where the errors are relative, the former are divided by the forecasts f. The
    derivative of the error (y - f) / f itself would not do, as it contains that error.
    """
    params = np.asarray(results.params)
    # A variance may be estimated at zero, so its step is set by the size of the errors.
    error_variance = np.nanmedian(np.square(results.resid))
    floors = [error_variance if "sigma2" in name else 1.0 for name in model.param_names]
    steps = 1e-6 * np.maximum(np.abs(params), floors)
    slopes = approx_fprime(params, _forecasts_and_likelihood, steps, args=(model,))
    slopes = slopes.reshape(-1, len(params))
    # This also leaves the model at the parameters that it had.
    forecasts = _forecasts_and_likelihood(params, model)[:-1]
    if isinstance(model, ETSModel) and model.error == "mul":
        return slopes[:-1] / forecasts[:, None], slopes[-1]
    return slopes[:-1], slopes[-1]


def _forecasts_and_likelihood(params: Array, model: Any) -> Array:
    """The one-step forecasts, and after them the log-likelihood up to a constant."""
    if not isinstance(model, ETSModel):
        filtered = model.filter(params, includes_fixed=True, return_ssm=True)
        counted = filtered.llf_obs[model.loglikelihood_burn :]
        return np.append(filtered.forecasts[0], counted.sum())
    forecasts = np.asarray(model.smooth(params, return_raw=True)[0])
    units = np.abs(forecasts) if model.error == "mul" else np.ones(len(forecasts))
    squares = np.square((np.ravel(model.endog) - forecasts) / units).sum()
    return np.append(forecasts, -len(units) / 2 * np.log(squares) - np.log(units).sum())
