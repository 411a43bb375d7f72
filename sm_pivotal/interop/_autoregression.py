"""statsmodels' autoregressions on a sample's data and terms."""

import warnings
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ModelWarning
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.vector_ar.var_model import VAR

from ..data._sample import Sample


class _SelectedVAR(VAR):
    """A VAR whose ``fit`` defaults to the selected order and the sample's trend."""

    def __init__(self, endog: Any, order: int, trend: str, exog: Any) -> None:
        super().__init__(endog, exog=exog)
        self._order = order
        self._trend = trend

    def fit(
        self,
        maxlags: int | None = None,
        method: str = "ols",
        ic: str | None = None,
        trend: str | None = None,
        verbose: bool = False,
    ) -> Any:
        if maxlags is None and ic is None:
            maxlags = self._order
        return super().fit(maxlags, method, ic, trend or self._trend, verbose)


def autoregression(sample: Sample, order: int) -> Any:
    """The unfitted AutoReg, or VAR, of an order."""
    if sample.rows.slots is not None:
        orders = (order, 0, 0) if len(sample.names) == 1 else (order, 0)
        raise ValueError(
            "AutoReg and VAR cannot be fitted to a series with gaps. SARIMAX and "
            f"VARMAX can: give them order=({', '.join(map(str, orders))})."
        )
    names = [_name(sample, name) for name in sample.names]
    endog = pd.DataFrame(sample.endog.T.copy(), _forecast_index(sample), names)
    terms = _terms(sample, endog.index)
    if len(names) > 1:
        return _SelectedVAR(endog, order, **terms)
    return AutoReg(endog.iloc[:, 0], order, **terms)


def _name(sample: Sample, name: Hashable) -> str:
    """What the model calls a series or a regressor, which says if it is differenced.

    A series from a fitted model keeps its name, and so its parameters keep theirs.
    """
    return sample.differences.name_for(name) if sample.rows.differencer else str(name)


def criterion_orders(sample: Sample, nlags: int) -> tuple[int, int, int] | None:
    """The AIC and BIC orders, and the most lags that they were allowed; or None."""
    dim = len(sample.names)
    maxlags = min(nlags, (sample.dof - dim - 1) // (dim + 1))
    if maxlags < 1 or sample.rows.slots is not None:
        return None
    # The criteria do not depend on units, but statsmodels' accuracy does.
    endog = sample.endog.T / sample.residuals.scale
    if sample.terms.centres:
        endog -= endog.mean(axis=0)
    terms = _terms(sample, pd.RangeIndex(sample.nobs))
    try:
        with warnings.catch_warnings():
            # An exactly predictable series leaves the criteria without meaning.
            warnings.simplefilter("error", RuntimeWarning)
            warnings.simplefilter("error", ModelWarning)
            if dim > 1:
                model = VAR(endog, terms["exog"])
                selection = model.select_order(maxlags, terms["trend"])
                return int(selection.aic), int(selection.bic), maxlags
            series = pd.Series(endog[:, 0], name="y")
            selection = ar_select_order(series, maxlags, **terms)
    except (RuntimeWarning, ModelWarning, ValueError, np.linalg.LinAlgError):
        return None
    return _best_order(selection.aic), _best_order(selection.bic), maxlags


def _best_order(criterion: dict[Any, float]) -> int:
    """The order at which a criterion is least. Its keys are tuples of lags, or 0."""
    best_lags = min(criterion, key=criterion.__getitem__)
    return len(best_lags) if best_lags else 0


def _terms(sample: Sample, index: pd.Index) -> dict[str, Any]:
    """The model's arguments; what it has no argument for goes into ``exog``."""
    rows = sample.rows
    trend = sample.terms.trend
    period = sample.terms.period
    is_var = len(sample.names) > 1
    columns = {}

    # statsmodels' trend counts rows and not periods, and a VAR has no trend "t".
    skips_periods = rows.time is not None
    if "t" in trend and (skips_periods or (is_var and trend == "t")):
        columns["trend"] = rows.positions + 1.0
        trend = trend.replace("t", "") or "n"

    # A VAR has no seasons, and those of an AutoReg follow the rows in a fixed cycle.
    if period and (is_var or not rows.seasons_in_cycle(period)):
        codes = rows.season_codes(period)
        seasons = np.unique(codes)
        if "c" in trend:  # the constant stands for the first season
            seasons = seasons[1:]
        for season in seasons:
            columns[f"s({season + 1},{period})"] = (codes == season).astype(float)
        period = None

    exog = pd.DataFrame(columns, index=index)
    if rows.exog is not None:
        regressors = rows.exog.set_axis(index).rename(columns=partial(_name, sample))
        exog = pd.concat([exog, regressors], axis=1)
    terms = {"trend": trend, "exog": exog if exog.shape[1] else None}
    if not is_var:
        terms |= {"seasonal": bool(period), "period": period}
    return terms


def _forecast_index(sample: Sample) -> pd.Index:
    """The sample's dates if statsmodels can extend them, or else row numbers."""
    index = sample.rows.times.labels if sample.rows.times.kind else sample.rows.index
    if isinstance(index, pd.DatetimeIndex):
        if index.freq is None:
            index = pd.DatetimeIndex(index, freq="infer")
        if index.freq is not None:
            return index
    elif isinstance(index, pd.PeriodIndex) and index.equals(
        pd.period_range(index[0], periods=len(index))
    ):
        return index
    # AutoReg misplaces its predictions on whole numbers that do not start at 0.
    return pd.RangeIndex(len(index))
