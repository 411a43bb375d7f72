"""``check_residuals``, and its outcome."""

from collections.abc import Sized
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..data._sample import Sample
from ..interop._residuals import ModelResiduals, read_residuals
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape, excluding_zero
from ..report._summary import Caption, Columns, fixed, interval_columns
from ..results._verdict import Verdict
from ..tools._checks import check_alpha, check_integer
from ..tools._text import label, percent, short_names, shorten
from ..tools._warnings import SeasonWarning, warn
from ._lags import choose_lags, longer_season
from ._residual_sample import plain_residuals, residual_sample, warn_about_residuals
from ._residual_test import mean_pvalues, residual_test
from ._unused import UnusedShare, describe_unused, is_quick, unused_share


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
        The robust portmanteau statistic up to lag ``nlags``. For skewed residuals it is
        the smaller of that and the statistic with a fixed variance.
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
        The model's residuals, without the start-up rows. An error of a forecast across
        a gap is NaN.
    nlags : int
    alpha : float
    """

    _title = "Residual check"

    def __init__(
        self, residuals: ModelResiduals, sample: Sample, nlags: int | None, alpha: float
    ) -> None:
        self.alpha = alpha
        self.nlags = choose_lags(residuals, sample, nlags)
        self._table, test, self._skewed, self._crowded, self._chance = residual_test(
            residuals, sample, self.nlags, alpha
        )
        if not test.df[-1]:
            raise ValueError(
                f"With nlags={self.nlags}, the model's parameters leave the test no "
                "degree of freedom. Pass more lags than the model has AR and MA "
                "parameters, or fit a smaller model."
            )
        self.statistic = float(test.statistic[-1])
        self.df = int(test.df[-1])
        self.pvalue = float(test.pvalue[-1])
        self.reject = self.pvalue <= alpha
        self._mean_pvalues = mean_pvalues(sample)
        self.mean_pvalue = min(float(self._mean_pvalues.min()) * len(sample.names), 1.0)
        self.residuals = residuals.values.squeeze(axis=1).copy()
        self._sample = sample
        self._model = residuals.description
        self._dropped = residuals.dropped
        self._model_df = residuals.model_df
        self._mean_remedy = residuals.mean_remedy
        self.estimated = bool(residuals.estimated and (self._model or self._model_df))
        self._caption = self._describe(warn_about_residuals(residuals, sample))
        self._season = None
        if nlags is None:
            self._season = longer_season(residuals, sample, self.nlags, alpha)
        if self._season and self._season.reject:
            warn(str(self._season), SeasonWarning)

    @property
    def unused(self) -> pd.Series:
        """The share of the error variance that the residuals' own past would remove.

        It is their R-squared on ``nlags`` lags, or for several series the mean of
        those. The Series has its ``estimate``, and the ``lower`` and ``upper`` limit
        under ``"sharp"``. The lower limit is above zero only if the test rejects the
        model. The estimate includes what chance gives, which the printed check states.
        For many series or lags this takes a while, and printing then leaves it out.
        """
        return pd.Series(self._unused._asdict(), name="unused")

    @cached_property
    def _unused(self) -> UnusedShare:
        return unused_share(self._sample, self.nlags, self.pvalue, self.alpha)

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
        if self._skewed:
            notes.append(
                "The residuals are skewed, which can mislead such a test. So each "
                "p-value and interval is the more cautious of that one and the one for "
                "a constant variance."
            )
        if self._crowded:
            notes.append(
                "The fit takes up much of the sample. So each p-value is the larger of "
                "those of a portmanteau test and a Breusch-Godfrey test."
            )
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
        top, bottom = canvas.two_axes(ax)
        table = self._table
        marks = excluding_zero(table["lower"].to_numpy(), table["upper"].to_numpy())
        text = f"estimate, {ConfidenceLevel(self.alpha)}"
        canvas.intervals(top, table.rename(columns={"acf": "estimate"}), text, marks)
        canvas.zero_line(top)
        lags = table.index.to_numpy()
        pvalues = table["pvalue"].to_numpy()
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
        names = ", ".join(map(str, sample.names))
        model = self._model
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
        lines = [self._verdict()]
        if self._season:
            lines.append(str(self._season))
        if self._misses_the_mean():
            lines.append(self._about_the_mean())
        return [*lines, self._about_the_parameters(), self._about_the_unused_share()]

    def _misses_the_mean(self) -> bool:
        """Squared or absolute residuals have one sign, and their mean is no fault."""
        transformed = not self._model and np.nanmin(self._sample.endog) >= 0
        return self.mean_pvalue <= self.alpha and not transformed

    def _verdict(self) -> str:
        level = f"at the {percent(self.alpha)} level"
        if self.reject:
            lead = f"The model fails {level}: its"
        elif self._season and self._season.reject:
            lead = f"{level.capitalize()} the model fails at longer lags, although its"
        elif not self._misses_the_mean():
            lead = f"The model passes {level}: its"
        elif self._model:
            lead = f"The model misses the mean {level}, although its"
        else:
            lead = f"{level.capitalize()}, the"
        evidence = "are autocorrelated" if self.reject else "show no autocorrelation"
        return (
            f"{lead} residuals {evidence} up to lag {self.nlags} (chi-squared = "
            f"{self.statistic:.1f}, df = {self.df}, p = {self.pvalue:.3g})."
        )

    def _about_the_mean(self) -> str:
        row = int(self._mean_pvalues.argmin())
        if not self._model:
            advice = (
                "If they are plain forecast errors, the model lacks a constant or a "
                "drift. Squared or standardized residuals need not have a mean of zero."
            )
        elif not self.estimated:
            addition = f", or add {self._mean_remedy}" if self._mean_remedy else ""
            advice = f"Estimate the parameters again{addition}."
        elif self._mean_remedy:
            advice = f"Add {self._mean_remedy}."
        else:
            advice = "The model's constant or trend does not follow the series."
        return (
            f"The residuals of {self._sample.names[row]} have a mean of "
            f"{np.nanmean(self._sample.endog[row]):.4g} (p = {self.mean_pvalue:.3g} "
            f"for zero). {advice}"
        )

    def _about_the_parameters(self) -> str:
        if not self._model:
            return f"The test allows for model_df={self._model_df} parameters."
        if self.estimated:
            return "The parameters count as estimated on these rows."
        return "The parameters count as given, not as estimated on these rows."

    def _about_the_unused_share(self) -> str:
        if is_quick(self._sample, self.nlags):
            return describe_unused(self._unused, self._chance, self.nlags, self.alpha)
        return (
            "The attribute unused bounds the share of the error variance that these "
            "lags could remove. It takes a while, so it is not printed."
        )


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

    Warns
    -----
    SeasonWarning
        If ``nlags`` is left out, the times or the model have a longer season, and the
        test up to two such seasons rejects.

    See Also
    --------
    check_models : Several models side by side.

    Notes
    -----
    Unlike the test of Ljung and Box, this one keeps its level when volatility clusters.
    If the residuals' absolute skewness is above 1, it rejects only if the test with a
    fixed variance does too.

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
        model_df = 0 if model_df is None else check_integer(model_df, "model_df", 0)
        return ResidualCheck(*plain_residuals(results, model_df), nlags, alpha)
    residuals = read_residuals(results)
    if model_df is not None:
        raise ValueError(
            "model_df is for plain residuals; a fitted model tells its own parameters. "
            "Leave model_df out."
        )
    return ResidualCheck(residuals, residual_sample(residuals), nlags, alpha)


def is_data(given: Any) -> bool:
    """Whether something is a series or a table, and no model."""
    return isinstance(given, Sized) and not hasattr(type(given), "fit")
