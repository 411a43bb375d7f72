"""``check_models``: rival models side by side."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data._sample import Sample, largest_nlags
from ..interop._fitted import results_and_model
from ..interop._residuals import ModelResiduals, read_residuals
from ..tools._batches import progress_bar
from ..tools._checks import check_alpha
from ..tools._text import quote
from ..tools._warnings import ComparisonWarning, SeasonWarning, warn
from ._check_residuals import ResidualCheck, is_data
from ._lags import choose_lags, longer_season
from ._residual_sample import residual_sample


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
    SeasonWarning
        If ``nlags`` is left out, and a model fails at a season beyond the default.
    """
    if not isinstance(models, Mapping):
        raise TypeError(
            'models must be a dict of fitted models, such as {"AR(2)": results}; got '
            f"{type(models).__name__}."
        )
    if not models:
        raise ValueError("models is empty. Pass at least one fitted model.")
    alpha = check_alpha(alpha)
    residuals = {name: _named(name, _read, fit) for name, fit in models.items()}
    samples = {name: _named(name, residual_sample, residuals[name]) for name in models}
    if nlags is None:
        nlags = _common_lags(residuals, samples)
        _warn_about_seasons(residuals, samples, nlags, alpha)
    first = next(iter(models))
    obstacles = {name: _obstacle(residuals[first], residuals[name]) for name in models}
    rows = []
    for name in progress_bar(None)(models, [1] * len(models), "models"):
        errors = residuals[name].values
        check = _named(
            name, ResidualCheck, residuals[name], samples[name], nlags, alpha
        )
        results = results_and_model(models[name])[0]
        rows.append(
            {
                "aic": float(getattr(results, "aic", np.nan)),
                "bic": float(getattr(results, "bic", np.nan)),
                "sigma2": float((errors**2).mean().sum()),
                "nobs": len(errors.dropna()),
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


def _common_lags(
    residuals: dict[Hashable, ModelResiduals], samples: dict[Hashable, Sample]
) -> int:
    """The largest of the models' default lags, as far as every sample allows."""
    wanted = max(choose_lags(residuals[name], samples[name], None) for name in samples)
    allowed = min(
        largest_nlags(sample.nobs, len(sample.names), 1) for sample in samples.values()
    )
    return min(wanted, allowed)


def _warn_about_seasons(
    residuals: dict[Hashable, ModelResiduals],
    samples: dict[Hashable, Sample],
    nlags: int,
    alpha: float,
) -> None:
    for name, sample in samples.items():
        season = longer_season(residuals[name], sample, nlags, alpha)
        if season and season.reject:
            warn(f"Model {quote(name)}: {season}", SeasonWarning)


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
    if not _end_alike(first.data.to_numpy(), other.data.to_numpy()):
        return "has other differencing, or other data"
    if first.likelihood != other.likelihood:
        return f"has {other.likelihood}, where the first has {first.likelihood}"
    advice = "(for AutoReg and ARDL, pass the same hold_back to all)"
    for rows, other_rows in zip(
        _counted_rows(first), _counted_rows(other), strict=True
    ):
        if rows != other_rows:
            return f"has criteria of {other_rows:,} rows, not {rows:,} {advice}"
    return None


def _counted_rows(residuals: ModelResiduals) -> tuple[int, int]:
    """The rows that have a residual, and those that the criteria count.

    They differ for an ARDL without hold_back whose regressors have the longest lags.
    """
    rows = len(residuals.values)
    return rows, residuals.criterion_nobs or rows


def _end_alike(first: Array, other: Array) -> bool:
    """Whether the shorter data (N, d) are the last rows of the longer."""
    if first.shape[1] != other.shape[1]:
        return False
    size = min(len(first), len(other))
    # The order of the series does not matter.
    first, other = (
        data[-size:, np.argsort(np.nansum(data[-size:], axis=0))]
        for data in (first, other)
    )
    return np.allclose(first, other, rtol=1e-9, atol=0, equal_nan=True)
