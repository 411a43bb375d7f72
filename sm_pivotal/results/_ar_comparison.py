"""Pivotal intervals for the PACF, beside those that assume an autoregression."""

import warnings
from typing import Any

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

    _title, _long_title = "PACF intervals", "Pivotal against AR-based intervals"
    plot = plot_verdict

    def __init__(
        self, results: Estimates, alpha: float, order: int | None, estimator: str
    ) -> None:
        self._caption, sample = results._caption, results._analysis.sample
        ours = results.summary_frame(alpha)
        self.alpha, self.order, self.estimator = alpha, order, estimator
        pacf, z = ours["estimate"].to_numpy(), special.ndtri(1 - alpha / 2)
        if order is None:
            found = _last_coefficients(sample, len(ours), estimator)
        else:
            found = _mapped(sample, len(ours), order, estimator)
        centre, error, converged = found
        half_width = z / np.sqrt(sample.nobs)
        table = pd.DataFrame({"estimate": pacf, "ar_estimate": centre}, ours.index)
        for kind, (lower, upper) in {
            "pivotal": (ours["lower"], ours["upper"]),
            "ar": (centre - z * error, centre + z * error),
            "band": (pacf - half_width, pacf + half_width),
        }.items():
            table[f"{kind}_lower"], table[f"{kind}_upper"] = lower, upper
            table[f"{kind}_width"] = upper - lower
            table[f"{kind}_reject"] = (lower > 0) | (upper < 0)
        table["converged"] = converged
        table["differ"] = (table["pivotal_reject"] != table["band_reject"]) | (
            (table["pivotal_reject"] != table["ar_reject"]) & converged
        )
        self._table = table
        self.differ = table.index[table["differ"]].tolist()
        for text in self._cautions():
            warn(text, ARFitWarning)

    def _cautions(self) -> list[str]:
        lags = self._table.index[~self._table["converged"]]
        return [
            f"The autoregression for {lag_list(lags)} did not converge, is not "
            "stationary or has too few observations; it is marked, and its verdict is "
            "not counted."
        ] * bool(len(lags))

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
        table, level = self._table, percent(1 - self.alpha)
        half, shade = table["band_width"].iloc[0] / 2, {"color": "grey", "alpha": 0.25}
        ax.axhspan(-half, half, lw=0, label="statsmodels' band", **shade)
        for centre, kind, colour, shift, marker in (
            ("estimate", "pivotal", "C0", -0.16, "o"),
            ("ar_estimate", "ar", "C1", 0.16, "s"),
        ):
            part = table[[centre, f"{kind}_lower", f"{kind}_upper"]]
            part = part.set_axis(["estimate", "lower", "upper"], axis=1)
            text = f"{_KINDS[kind]}, {level}"
            canvas.intervals(ax, part, text, None, colour, shift, marker)
        floor = table.filter(like="_lower").min(axis=1) - 0.05 * np.ptp(ax.get_ylim())
        for marked, marker, text in (
            (floor[table["differ"]], "^", "verdicts differ"),
            (floor[~table["converged"]], "x", "AR fit failed"),
        ):
            if len(marked):
                ax.plot(marked, marker, color=canvas.ink(ax), label=text)
        canvas.zero_line(ax)
        title = escape(self._caption.subject)
        return canvas.finish(ax, title, "lag", "partial autocorrelation")


def _fit(sample: Sample, order: int, estimator: str) -> tuple[Array, Array, bool]:
    """AR coefficients, their covariance, and whether the fit can be used."""
    failed = np.full(order, np.nan), np.full((order, order), np.nan), False
    if 2 * order >= sample.dof:
        return failed
    x, terms = sample.residuals.values[0] / sample.residuals.rms[0], sample.terms
    x[np.isnan(sample.endog[0])] = np.nan
    # statsmodels warns of each failure; they are marked and reported once instead.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if estimator == "mle":
                trend = "c" if terms.centres else "n"
                fit = ARIMA(x, order=(order, 0, 0), trend=trend).fit()
                lags, converged = slice(-order - 1, -1), fit.mle_retvals["converged"]
            elif terms.present is not None:  # on the rows that have all their lags
                past = lagmat(x, order, trim="both")
                design = add_constant(past) if terms.centres else past
                fit = OLS(x[order:], design, missing="drop").fit()
                lags, converged = slice(-order, None), fit.df_resid > 0
            else:
                cycle = terms.period and sample.rows.seasons_in_cycle(terms.period)
                period = terms.period if cycle else None
                model = AutoReg(x, order, terms.trend, bool(period), period=period)
                fit, lags, converged = model.fit(), slice(-order, None), True
            covariance = fit.cov_params()[lags, lags]
        except (np.linalg.LinAlgError, ValueError):  # singular, or no whole row
            return failed
    if not (np.diag(covariance) >= 0).all():
        return failed
    return fit.params[lags], covariance, bool(converged)


def _last_coefficients(
    sample: Sample, nlags: int, estimator: str
) -> tuple[Array, Array, Array]:
    fits = [_fit(sample, order, estimator) for order in range(1, nlags + 1)]
    return (
        np.array([coefs[-1] for coefs, _, _ in fits]),
        np.sqrt([covariance[-1, -1] for _, covariance, _ in fits]),
        np.array([converged for _, _, converged in fits]),
    )


def _mapped(
    sample: Sample, nlags: int, order: int, estimator: str
) -> tuple[Array, Array, Array]:
    coefs, covariance, converged = _fit(sample, order, estimator)
    with np.errstate(all="ignore"):
        pacf = _step_down(coefs)
    if not (np.abs(pacf) < 1).all():
        return np.full(nlags, np.nan), np.full(nlags, np.nan), np.zeros(nlags, bool)
    jacobian = approx_fprime_cs(coefs, _step_down).reshape(order, order)
    error = np.sqrt(np.einsum("ij,jk,ik->i", jacobian, covariance, jacobian))
    pacf, error = (np.pad(v, (0, nlags))[:nlags] for v in (pacf, error))
    return pacf, error, np.full(nlags, converged)


def _step_down(coefs: Array) -> Array:
    """The partial autocorrelations of an AR: Levinson's recursion run backwards."""
    pacf = np.empty_like(coefs)
    for p in reversed(range(len(coefs))):
        pacf[p], coefs = coefs[p], coefs[:p]
        coefs = (coefs + pacf[p] * coefs[::-1]) / (1 - pacf[p] ** 2)
    return pacf
