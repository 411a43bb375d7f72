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
        self._order, self._trend = order, trend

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
        raise ValueError(
            "AutoReg and VAR cannot be fitted to a series with gaps. SARIMAX and "
            f"VARMAX can: give them order=({order}, "
            f"0{', 0' * (len(sample.names) == 1)})."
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
    most = min(nlags, (sample.dof - dim - 1) // (dim + 1))
    if most < 1 or sample.rows.slots is not None:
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
                found = VAR(endog, terms["exog"]).select_order(most, terms["trend"])
                return int(found.aic), int(found.bic), most
            found = ar_select_order(pd.Series(endog[:, 0], name="y"), most, **terms)
    except (RuntimeWarning, ModelWarning, ValueError, np.linalg.LinAlgError):
        return None
    best = [min(scores, key=scores.get) for scores in (found.aic, found.bic)]
    return len(best[0] or ()), len(best[1] or ()), most


def _terms(sample: Sample, index: pd.Index) -> dict[str, Any]:
    """The model's arguments; what it has no argument for goes into ``exog``."""
    trend, period = sample.terms.trend, sample.terms.period
    vector = len(sample.names) > 1
    rows, columns = sample.rows, {}
    gaps, time = rows.time is not None, rows.positions
    if "t" in trend and (gaps or (vector and trend == "t")):
        columns["trend"] = time + 1.0
        trend = trend.replace("t", "") or "n"
    if period and (vector or not rows.seasons_in_cycle(period)):
        codes = rows.season_codes(period)
        for season in np.unique(codes)[int("c" in trend) :]:
            columns[f"s({season + 1},{period})"] = 1.0 * (codes == season)
        period = None
    exog = pd.DataFrame(columns, index=index)
    if sample.rows.exog is not None:
        given = sample.rows.exog.set_axis(index).rename(columns=partial(_name, sample))
        exog = pd.concat([exog, given], axis=1)
    terms = {"trend": trend, "exog": exog if exog.shape[1] else None}
    return terms if vector else terms | {"seasonal": bool(period), "period": period}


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
