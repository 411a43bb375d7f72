"""Pivotal intervals for the PACF, beside those that assume an autoregression."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.numdiff import approx_fprime_cs
from statsmodels.tools.tools import add_constant
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.tsatools import lagmat

from ..core._typing import Array
from ..data._sample import Sample
from ..report import _canvas as canvas
from ..report._canvas import escape
from ..report._summary import Columns, fixed
from ..tools._text import lag_list, percent
from ..tools._warnings import ARFitWarning, warn
from ._estimates import Estimates
from ._verdict import Verdict, plot_verdict

# Each kind of interval, by the prefix of its columns, with its printed name.
_KINDS = {"pivotal": "pivotal", "ar": "AR-based", "band": "band"}


class ARComparison(Verdict):
    """The outcome of ``compare_ar``.

    ``summary_frame`` has, by lag: ``estimate`` and ``ar_estimate``; for each of
    ``pivotal``, ``ar`` and ``band`` the columns ``*_lower``, ``*_upper``, ``*_width``
    and ``*_reject`` (zero is excluded); whether the AR fit ``converged``; and whether
    the verdicts ``differ``. The band is centred on the estimate, as in statsmodels'
    ``pacf``. The plot shows both intervals at each lag, over the band around zero.

    Attributes
    ----------
    differ : list of int
        The lags at which the intervals disagree on whether zero is excluded.
    alpha, order, estimator
        The arguments of ``compare_ar``.
    """

    _title = "PACF intervals"
    _long_title = "Pivotal against AR-based intervals"
    plot = plot_verdict

    def __init__(
        self, results: Estimates, alpha: float, order: int | None, estimator: str
    ) -> None:
        self._caption = results._caption
        self.alpha = alpha
        self.order = order
        self.estimator = estimator

        sample = results._analysis.sample
        pivotal = results.summary_frame(alpha)
        nlags = len(pivotal)
        if order is None:
            ar_based = _pacf_from_last_coefficients(sample, nlags, estimator)
        else:
            ar_based = _pacf_from_one_autoregression(sample, nlags, order, estimator)
        self._table = _comparison_table(pivotal, ar_based, sample.nobs, alpha)
        self.differ = self._table.index[self._table["differ"]].tolist()
        for caution in self._cautions():
            warn(caution, ARFitWarning)

    def _cautions(self) -> list[str]:
        failed_lags = self._table.index[~self._table["converged"]]
        if failed_lags.empty:
            return []
        return [
            f"The autoregression for {lag_list(failed_lags)} did not converge, is not "
            "stationary or has too few observations; it is marked, and its verdict is "
            "not counted."
        ]

    def _statement(self) -> list[str]:
        table = self._table
        lines = [f"Where the {percent(1 - self.alpha)} intervals exclude zero:"]
        for kind, name in _KINDS.items():
            lags = lag_list(table.index[table[f"{kind}_reject"]])
            lines.append(f"  {name}: {lags}")
        return [*lines, f"The verdicts differ at {lag_list(self.differ)}."]

    def _tables(self) -> list[Columns]:
        table = self._table
        intervals: Columns = [("lag", table.index), ("pacf", fixed(table["estimate"]))]
        widths: Columns = [("lag", table.index)]
        for kind, name in _KINDS.items():
            limits = table[[f"{kind}_lower", f"{kind}_upper", f"{kind}_reject"]]
            cells = [
                f"[{low:6.3f}, {high:6.3f}]{'*' if reject else ' '}"
                for low, high, reject in limits.itertuples(index=False)
            ]
            intervals.append((name + " ", cells))
            widths.append((f"{name} width", fixed(table[f"{kind}_width"])))
        verdicts = np.where(table["differ"], "differ", "agree")
        widths.append(("verdicts", verdicts))
        widths.append(("AR fit", np.where(table["converged"], "ok", "failed")))
        return [intervals, widths]

    def _notes(self) -> list[str]:
        source = (
            "the last coefficient of an AR(p) at each lag p"
            if self.order is None
            else f"one AR({self.order}), which fixes later lags at zero"
        )
        return [
            "* excludes zero.",
            f"AR-based: {source}, fitted by {self.estimator.upper()}. It holds if "
            "that autoregression is the true model.",
            "Band: statsmodels' z/sqrt(N). It holds at lags past the true AR order, "
            "for independent noise.",
        ]

    def _draw(self, ax: Any) -> Any:
        table = self._table
        half_width = table["band_width"].iloc[0] / 2
        ax.axhspan(
            -half_width,
            half_width,
            lw=0,
            label="statsmodels' band",
            color="grey",
            alpha=0.25,
        )
        self._draw_intervals(ax, "pivotal", "estimate", "C0", shift=-0.16, marker="o")
        self._draw_intervals(ax, "ar", "ar_estimate", "C1", shift=0.16, marker="s")

        # A lag is marked just below the lowest of its intervals.
        lowest_limits = table.filter(like="_lower").min(axis=1)
        mark_heights = lowest_limits - 0.05 * np.ptp(ax.get_ylim())
        for marked, marker, legend in (
            (table["differ"], "^", "verdicts differ"),
            (~table["converged"], "x", "AR fit failed"),
        ):
            if marked.any():
                ax.plot(
                    mark_heights[marked], marker, color=canvas.ink(ax), label=legend
                )
        canvas.zero_line(ax)
        title = escape(self._caption.subject)
        return canvas.finish(ax, title, "lag", "partial autocorrelation")

    def _draw_intervals(
        self, ax: Any, kind: str, centre: str, colour: str, shift: float, marker: str
    ) -> None:
        """Draw one kind of interval, around the estimates in the column ``centre``."""
        intervals = self._table[[centre, f"{kind}_lower", f"{kind}_upper"]]
        intervals = intervals.set_axis(["estimate", "lower", "upper"], axis=1)
        legend = f"{_KINDS[kind]}, {percent(1 - self.alpha)}"
        canvas.intervals(ax, intervals, legend, None, colour, shift, marker)


class _ARFit(NamedTuple):
    """An AR(p)'s coefficients (p,), their covariance, and whether it can be used."""

    coefs: Array
    covariance: Array
    converged: bool


class _ARBasedPACF(NamedTuple):
    """Partial autocorrelations from autoregressions. Each field has one entry a lag."""

    estimate: Array
    standard_error: Array
    converged: Array


def _comparison_table(
    pivotal: pd.DataFrame, ar_based: _ARBasedPACF, nobs: int, alpha: float
) -> pd.DataFrame:
    """The three kinds of interval by lag, and where their verdicts on zero differ."""
    pacf = pivotal["estimate"].to_numpy()
    normal_quantile = special.ndtri(1 - alpha / 2)
    ar_margin = normal_quantile * ar_based.standard_error
    band_margin = normal_quantile / np.sqrt(nobs)
    limits = {
        "pivotal": (pivotal["lower"], pivotal["upper"]),
        "ar": (ar_based.estimate - ar_margin, ar_based.estimate + ar_margin),
        "band": (pacf - band_margin, pacf + band_margin),
    }

    estimates = {"estimate": pacf, "ar_estimate": ar_based.estimate}
    table = pd.DataFrame(estimates, pivotal.index)
    for kind, (lower, upper) in limits.items():
        table[f"{kind}_lower"] = lower
        table[f"{kind}_upper"] = upper
        table[f"{kind}_width"] = upper - lower
        table[f"{kind}_reject"] = (lower > 0) | (upper < 0)
    table["converged"] = ar_based.converged

    band_differs = table["pivotal_reject"] != table["band_reject"]
    ar_differs = table["pivotal_reject"] != table["ar_reject"]
    table["differ"] = band_differs | (ar_differs & ar_based.converged)
    return table


def _pacf_from_last_coefficients(
    sample: Sample, nlags: int, estimator: str
) -> _ARBasedPACF:
    """At each lag p, the last coefficient of an AR(p), with its standard error."""
    fits = [_fit_ar(sample, order, estimator) for order in range(1, nlags + 1)]
    return _ARBasedPACF(
        estimate=np.array([fit.coefs[-1] for fit in fits]),
        standard_error=np.sqrt([fit.covariance[-1, -1] for fit in fits]),
        converged=np.array([fit.converged for fit in fits]),
    )


def _pacf_from_one_autoregression(
    sample: Sample, nlags: int, order: int, estimator: str
) -> _ARBasedPACF:
    """The partial autocorrelations that one AR(order) implies, by the delta method."""
    fit = _fit_ar(sample, order, estimator)
    with np.errstate(all="ignore"):
        pacf = _step_down(fit.coefs)
    is_stationary = (np.abs(pacf) < 1).all()
    if not is_stationary:
        return _ARBasedPACF(
            estimate=np.full(nlags, np.nan),
            standard_error=np.full(nlags, np.nan),
            converged=np.zeros(nlags, bool),
        )

    # Var(pacf) = diag(J C J'), with J = d pacf / d coefs and C = Cov(coefs).
    jacobian = approx_fprime_cs(fit.coefs, _step_down).reshape(order, order)
    variances = np.einsum("ij,jk,ik->i", jacobian, fit.covariance, jacobian)
    # Past its order, the model's partial autocorrelations are exactly zero.
    return _ARBasedPACF(
        estimate=np.pad(pacf, (0, nlags))[:nlags],
        standard_error=np.pad(np.sqrt(variances), (0, nlags))[:nlags],
        converged=np.full(nlags, fit.converged),
    )


def _step_down(coefs: Array) -> Array:
    """The partial autocorrelations of an AR: Levinson's recursion run backwards.

    With phi[p, j] the coefficient of lag j in the best forecast from p lags::

        pacf[p] = phi[p, p]
        phi[p - 1, j] = (phi[p, j] + pacf[p] phi[p, p - j]) / (1 - pacf[p] ** 2)
    """
    pacf = np.empty_like(coefs)
    for last in reversed(range(len(coefs))):
        pacf[last] = coefs[last]
        earlier = coefs[:last]
        coefs = (earlier + pacf[last] * earlier[::-1]) / (1 - pacf[last] ** 2)
    return pacf


def _fit_ar(sample: Sample, order: int, estimator: str) -> _ARFit:
    """Fit an AR(order) with statsmodels. A fit that fails has NaN for its numbers."""
    failed = _ARFit(np.full(order, np.nan), np.full((order, order), np.nan), False)
    if 2 * order >= sample.dof:
        return failed
    series = sample.residuals.values[0] / sample.residuals.rms[0]
    series[np.isnan(sample.endog[0])] = np.nan

    # statsmodels warns of each failure; they are marked and reported once instead.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if estimator == "mle":
                fit = _fit_arima(series, order, sample)
            elif sample.terms.present is not None:
                fit = _fit_complete_rows(series, order, sample)
            else:
                fit = _fit_autoreg(series, order, sample)
        except (np.linalg.LinAlgError, ValueError):  # singular, or no complete row
            return failed
    return fit if (np.diag(fit.covariance) >= 0).all() else failed


def _fit_arima(series: Array, order: int, sample: Sample) -> _ARFit:
    """Fit by maximum likelihood."""
    trend = "c" if sample.terms.centres else "n"
    results = ARIMA(series, order=(order, 0, 0), trend=trend).fit()
    lags = slice(-order - 1, -1)  # the last parameter is the variance of the noise
    return _read_lags(results, lags, results.mle_retvals["converged"])


def _fit_complete_rows(series: Array, order: int, sample: Sample) -> _ARFit:
    """Fit a series with gaps by least squares, on the rows that have all their lags."""
    past = lagmat(series, order, trim="both")
    design = add_constant(past) if sample.terms.centres else past
    results = OLS(series[order:], design, missing="drop").fit()
    return _read_lags(results, slice(-order, None), results.df_resid > 0)


def _fit_autoreg(series: Array, order: int, sample: Sample) -> _ARFit:
    """Fit a series without gaps by least squares."""
    terms = sample.terms
    # AutoReg takes the season from the row number, so the seasons must come in turn.
    seasonal = bool(terms.period and sample.rows.seasons_in_cycle(terms.period))
    period = terms.period if seasonal else None
    results = AutoReg(series, order, terms.trend, seasonal, period=period).fit()
    return _read_lags(results, slice(-order, None), converged=True)


def _read_lags(results: Any, lags: slice, converged: bool) -> _ARFit:
    """Take the parameters at the positions ``lags`` from statsmodels' results."""
    covariance = results.cov_params()[lags, lags]
    return _ARFit(results.params[lags], covariance, bool(converged))
