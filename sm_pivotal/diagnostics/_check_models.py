"""``check_models``: rival models side by side."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..data._sample import largest_nlags
from ..interop._fitted import results_and_model
from ..interop._residuals import ModelResiduals, read_residuals
from ..tools._batches import progress_bar
from ..tools._checks import check_alpha
from ..tools._text import quote
from ..tools._warnings import ComparisonWarning, warn
from ._check_residuals import ResidualCheck, is_data
from ._residual_test import choose_lags, residual_sample


def check_models(
    models: Mapping[Hashable, Any], nlags: int | None = None, *, alpha: float = 0.05
) -> pd.DataFrame:
    """Set fitted models side by side: their criteria, and their residual checks.

    Parameters
    ----------
    models : mapping
        From a name to the results of a model, as ``check_residuals`` takes them.
    nlags : int, optional
        The largest lag of every check. By default it is the largest of the models'
        defaults, so that their unused shares can be compared.
    alpha : float
        One minus the coverage of the interval for the unused share.

    Returns
    -------
    DataFrame
        By model: ``aic`` and ``bic``, as statsmodels reports them; ``sigma2``, the mean
        square of the residuals, summed over the series; ``nobs``, their number; the
        ``pvalue`` of the check; the ``unused`` share with its limit ``unused_upper``;
        whether its criteria are ``comparable`` with those of the first model; the
        ``nlags`` of the check; and its ``mean_pvalue``.

    Warns
    -----
    ComparisonWarning
        If the criteria cannot be compared, as under different differencing.
    """
    if not isinstance(models, Mapping):
        raise TypeError(
            'models must be a dict of fitted models, such as {"AR(2)": results}; got '
            f"{type(models).__name__}."
        )
    if not models:
        raise ValueError("models is empty. Pass at least one fitted model.")
    alpha, rows, obstacles = check_alpha(alpha), [], {}
    found = {name: _named(name, _read, own) for name, own in models.items()}
    samples = {name: _named(name, residual_sample, own) for name, own in found.items()}
    if nlags is None:
        largest = min(largest_nlags(s.nobs, len(s.names), 1) for s in samples.values())
        nlags = min(
            max(choose_lags(found[n], samples[n], None) for n in found), largest
        )
    first = next(iter(models))
    for name, residuals in progress_bar(None)(
        found.items(), [1] * len(found), "models"
    ):
        check = _named(name, ResidualCheck, residuals, samples[name], nlags, alpha)
        results = results_and_model(models[name])[0]
        obstacles[name] = _obstacle(found[first], residuals)
        rows.append(
            {
                "aic": float(getattr(results, "aic", np.nan)),
                "bic": float(getattr(results, "bic", np.nan)),
                "sigma2": float((residuals.values**2).mean().sum()),
                "nobs": len(residuals.values.dropna()),
                "pvalue": check.pvalue,
                "unused": check.unused["estimate"],
                "unused_upper": check.unused["upper"],
                "comparable": not obstacles[name],
                "nlags": check.nlags,
                "mean_pvalue": check.mean_pvalue,
            }
        )
    if reasons := [f"{quote(name)} {why}" for name, why in obstacles.items() if why]:
        warn(
            f"AIC and BIC cannot be compared with those of {quote(first)}: "
            f"{'; '.join(reasons)}. Each model's p-value and unused share still hold.",
            ComparisonWarning,
        )
    return pd.DataFrame(rows, pd.Index(list(models), name="model", tupleize_cols=False))


def _read(results: Any) -> ModelResiduals:
    if is_data(results):
        raise TypeError(
            "Plain residuals have no criteria. Use check_residuals on them."
        )
    return read_residuals(results)


def _named(name: Hashable, function: Callable, *arguments: Any) -> Any:
    """Call a function, and put the model's name before any error of its own."""
    try:
        return function(*arguments)
    except (TypeError, ValueError) as error:
        raise type(error)(f"Model {quote(name)}: {error}") from None


def _obstacle(first: ModelResiduals, other: ModelResiduals) -> str | None:
    """Why two models' likelihoods are not of the same observations, if they are not."""
    ours, theirs = (own.data.to_numpy() for own in (first, other))
    if ours.shape[1] == theirs.shape[1] > 1:  # the order of the series does not matter
        ours, theirs = (own[:, np.argsort(own.sum(axis=0))] for own in (ours, theirs))
    size = min(len(ours), len(theirs))
    same = ours.shape[1] == theirs.shape[1] and np.allclose(
        ours[-size:], theirs[-size:], rtol=1e-9, atol=0, equal_nan=True
    )
    if not same:
        return "has other differencing, or other data"
    if first.likelihood != other.likelihood:
        return f"has {other.likelihood}, and not {first.likelihood}"
    if len(first.values) != len(other.values):
        return (
            f"has a likelihood of {len(other.values):,} rows, not "
            f"{len(first.values):,} (for AutoReg, pass the same hold_back to all)"
        )
    return None
