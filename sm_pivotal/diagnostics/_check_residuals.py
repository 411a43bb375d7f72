"""``check_residuals``, and its outcome."""

from collections.abc import Sized
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.inference._fit import Fit
from ..core.measures._by_lag import MEASURES
from ..core.zero_tests._near_zero import NearZero
from ..data._sample import Sample
from ..data._warnings import warn_about_sample
from ..interop._residuals import ModelResiduals, read_residuals
from ..models._settings import fit_settings
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape, excluding_zero
from ..report._summary import Caption, Columns, fixed, interval_columns
from ..results._verdict import Verdict
from ..tools._checks import check_alpha, check_integer
from ..tools._text import count, label, percent, short_names, shorten
from ._residual_test import (
    choose_lags,
    mean_pvalues,
    plain_residuals,
    residual_sample,
    residual_table,
)


class ResidualCheck(Verdict):
    """The outcome of ``check_residuals``.

    ``summary_frame`` has, by lag: ``acf``; its ``lower`` and ``upper`` limit, which
    allow for the fit and for a changing variance; and the ``pvalue`` of the test up to
    that lag, which is NaN until the lags outnumber the parameters. For several series,
    each lag has the correlation that stands out most, of ``series`` with the past of
    ``lagged``, and its limits allow for that choice.

    Attributes
    ----------
    statistic : float
        The robust portmanteau statistic up to lag ``nlags``.
    df : int
        Its degrees of freedom: the autocorrelations, less the AR and MA parameters that
        they alone determined.
    pvalue : float
        For the null hypothesis that the model leaves no autocorrelation.
    reject : bool
        Whether ``pvalue <= alpha``.
    mean_pvalue : float
        For the null hypothesis that the residuals have a mean of zero, which a missing
        constant or drift violates. It does not enter ``reject``.
    estimated : bool
        Whether the parameters count as estimated on these rows, and not as given.
    residuals : Series or DataFrame
        The model's residuals, without the start-up rows.
    nlags : int
    alpha : float
    """

    _title = "Residual check"

    def __init__(
        self, found: ModelResiduals, sample: Sample, nlags: int | None, alpha: float
    ) -> None:
        self._model, self._dropped = found.description, found.dropped
        self._sample, self._model_df, self.alpha = sample, found.model_df, alpha
        self.estimated = bool(found.estimated and (self._model or found.model_df))
        self._means = mean_pvalues(sample)
        self.mean_pvalue = min(float(self._means.min()) * len(self._means), 1.0)
        self.nlags = choose_lags(found, sample, nlags)
        self._table, test = residual_table(found, sample, self.nlags, alpha)
        if not test.df[-1]:
            raise ValueError(
                f"With nlags={self.nlags}, the model's parameters leave the test no "
                "degree of freedom. Pass more lags than the model has AR and MA "
                "parameters, or fit a smaller model."
            )
        self.statistic, self.pvalue = float(test.statistic[-1]), float(test.pvalue[-1])
        self.df, self.reject = int(test.df[-1]), self.pvalue <= alpha
        self.residuals = found.values.squeeze(axis=1).copy()
        self._caption = self._describe(warn_about_sample(sample))

    @property
    def unused(self) -> pd.Series:
        """The share of the error variance that the residuals' own past would remove.

        It is their R-squared on ``nlags`` lags, or for several series the mean of
        those. The Series has its ``estimate``, and the ``lower`` and ``upper`` limit
        under ``"sharp"``. The lower limit is above zero only if the test rejects the
        model.
        """
        return pd.Series(self._unused, ["estimate", "lower", "upper"], name="unused")

    @cached_property
    def _unused(self) -> list[float]:
        sample = self._sample
        settings = fit_settings(sample.pairwise, method="sharp")(sample.nobs)
        name = "rsquared" if len(sample.names) == 1 else "mean_rsquared"
        found = Fit.of(sample.as_batch(), self.nlags, settings)[MEASURES[name]]
        lower, upper = (limit[-1] for limit in found.interval(self.alpha))
        test = NearZero(np.array(self.pvalue), np.array(sample.nobs), decisive=True)
        lower = test.adjust_bound(np.where(lower > 0, lower, -1.0), self.alpha)
        return [
            found.estimate[-1],
            min(max(float(lower), 0.0), found.estimate[-1]),
            upper,
        ]

    def _tables(self) -> list[Columns]:
        table = self._table.rename(columns={"acf": "estimate"})
        pairs = [(name, short_names(table[name])) for name in table.columns[4:]]
        pvalues = [text.replace("nan", "") for text in fixed(table["pvalue"])]
        columns = interval_columns(table, "acf", self.alpha)
        return [[("lag", table.index), *pairs, *columns, ("p-value", pvalues)]]

    def _notes(self) -> list[str]:
        notes = [
            "Each p-value tests all lags up to its own. Each interval is for one lag. "
            "Both allow for a changing variance."
        ]
        if self._model_df:
            notes.append("The first intervals are too wide, since they ignore the fit.")
        if "series" in self._table:
            notes.append("Each lag shows the pair whose correlation stands out most.")
        return notes

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the residual autocorrelations with their limits, above the p-values.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a pair of them, optional
            Where to draw; a new figure by default. One Axes is split in two.

        Returns
        -------
        matplotlib.figure.Figure
        """
        (top, bottom), table = canvas.two_axes(ax), self._table
        marks = excluding_zero(table["lower"].to_numpy(), table["upper"].to_numpy())
        text = f"estimate, {ConfidenceLevel(self.alpha)}"
        canvas.intervals(top, table.rename(columns={"acf": "estimate"}), text, marks)
        canvas.zero_line(top)
        lags, pvalues = table.index.to_numpy(), table["pvalue"].to_numpy()
        marks = pvalues <= self.alpha, ""
        canvas.points(bottom, lags, pvalues, marks, color="C0", clip_on=False)
        bottom.axhline(self.alpha, color="C1", linestyle="--", linewidth=1)
        bottom.set(ylim=(0, 1), xlabel="Lag")
        bottom.set_ylabel("p-value\nup to lag")
        bottom.set_yticks([self.alpha, 0.5, 1], [f"{self.alpha:g}", "0.5", "1"])
        canvas.whole_ticks(bottom)
        what = "strongest\ncorrelation" if "series" in table else "residual ACF"
        return canvas.finish(top, escape(self._caption.subject), "", what)

    def _describe(self, warnings: tuple[str, ...]) -> Caption:
        sample = self._sample
        names, model = ", ".join(map(str, sample.names)), self._model
        index = sample.rows.index
        header = {
            "Dep. Variable": shorten(names),
            "Model": shorten(model.replace(", ", ",")) or "not given",
            "Residuals": shorten(f"{label(index[0])} to {label(index[-1])}"),
            "No. Residuals": str(sample.nobs),
            "Start-up rows": str(self._dropped),
            "Lags": str(self.nlags),
        }
        return Caption(
            f"{model} of {names}" if model else names, sample.nobs, header, warnings
        )

    def _statement(self) -> list[str]:
        biased, level = self.mean_pvalue <= self.alpha, percent(self.alpha)
        evidence = "are autocorrelated" if self.reject else "show no autocorrelation"
        lead = f"The model {'fails' if self.reject else 'passes'} at the {level} level:"
        if biased and not self.reject:
            lead = f"The model misses the mean at the {level} level, although"
        lines = [
            f"{lead} its residuals {evidence} up to lag {self.nlags} (chi-squared = "
            f"{self.statistic:.1f}, df = {self.df}, p = {self.pvalue:.3g})."
        ]
        if biased:
            row = int(self._means.argmin())
            remedy = (
                "Estimate the parameters again, or add"
                if self._model and not self.estimated
                else "Add"
            )
            lines.append(
                f"The residuals of {self._sample.names[row]} have a mean of "
                f"{np.nanmean(self._sample.endog[row]):.4g} (p = "
                f"{self.mean_pvalue:.3g} for zero). {remedy} a constant or a drift: "
                'trend="c", or trend="t" in an ARIMA with one difference.'
            )
        if not self._model:
            lines.append(f"The test allows for model_df={self._model_df} parameters.")
        elif self.estimated:
            lines.append("The parameters count as estimated on these rows.")
        else:
            lines.append(
                "The parameters count as given, not as estimated on these rows."
            )
        estimate, lower, upper = self._unused
        if np.isnan(upper):
            return [*lines, "The gaps leave no estimate of what further lags could do."]
        least = f"at least {lower:.1%} and " * bool(lower > 0)
        chance = self.df / len(self._sample.names) / self._sample.nobs
        return [
            *lines,
            f"With {percent(1 - self.alpha)} confidence, forecasting them from "
            f"{count(self.nlags, 'lag')} could remove {least}at most {upper:.1%} of "
            "the error variance. The estimate is "
            f"{estimate:.1%}, and chance alone gives about {chance:.1%}.",
        ]


def check_residuals(
    results: Any,
    nlags: int | None = None,
    *,
    alpha: float = 0.05,
    model_df: int | None = None,
) -> ResidualCheck:
    """Test a fitted model's residuals, and bound the predictability that it leaves.

    Parameters
    ----------
    results : fitted model, or array_like
        The results of statsmodels' ARIMA, SARIMAX, AutoReg, ARDL, UECM, VAR, VARMAX,
        VECM, ETSModel, UnobservedComponents, OLS or WLS, or a pmdarima fit. Start-up
        residuals are dropped, and parameters from other data are recognized. Or the
        residuals of any model, with a column for each series and no start-up rows.
    nlags : int, optional
        The largest lag. The default is 10, or two seasonal periods. It is less in a
        short sample, but always exceeds the model's parameters.
    alpha : float
        The level of the test, and one minus the coverage of the intervals.
    model_df : int, optional
        For plain residuals, the number of fitted AR and MA parameters of all equations,
        as in ``acorr_ljungbox``. The default is 0.

    Returns
    -------
    ResidualCheck

    See Also
    --------
    check_models : Several models side by side.

    Notes
    -----
    Unlike the test of Ljung and Box, this one keeps its level when volatility clusters.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import sunspots
    >>> from statsmodels.tsa.api import AutoReg
    >>> y = sunspots.load().data["SUNACTIVITY"]
    >>> [smp.check_residuals(AutoReg(y, p).fit(), 12).reject for p in (2, 9)]
    [True, False]
    >>> smp.check_residuals(AutoReg(y, 9).fit().resid, 12, model_df=9).df
    3
    """
    alpha = check_alpha(alpha)
    if is_data(results):
        count = 0 if model_df is None else check_integer(model_df, "model_df", 0)
        return ResidualCheck(*plain_residuals(results, count), nlags, alpha)
    found = read_residuals(results)
    if model_df is not None:
        raise ValueError(
            "model_df is for plain residuals; a fitted model tells its own parameters. "
            "Leave model_df out, or pass results.resid."
        )
    return ResidualCheck(found, residual_sample(found), nlags, alpha)


def is_data(given: Any) -> bool:
    """Whether something is a series or a table, and no model."""
    return isinstance(given, Sized) and not hasattr(type(given), "fit")
