"""Pivotal intervals for the PACF, beside those that assume an autoregression."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.iolib.summary import Summary
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.numdiff import approx_fprime_cs
from statsmodels.tools.tools import add_constant
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.tsatools import lagmat

from ..core._typing import Array
from ..data._sample import Sample
from ..report import _plots
from ..report._summary import Caption, fixed
from ..tools._text import lag_list, percent
from ..tools._warnings import ARFitWarning, warn

_KINDS = {"pivotal": "pivotal", "ar": "AR-based", "band": "band"}


class ARComparison:
    """The outcome of ``compare_ar``.

    Attributes
    ----------
    differ : list of int
        The lags at which the intervals disagree on whether zero is excluded.
    alpha, order, estimator
        The arguments of ``compare_ar``.
    """

    def __init__(
        self,
        caption: Caption,
        sample: Sample,
        ours: pd.DataFrame,
        alpha: float,
        order: int | None,
        estimator: str,
    ) -> None:
        self._caption = caption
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
        if not converged.all():
            warn(self._failure(), ARFitWarning)

    def _failure(self) -> str:
        lags = lag_list(self._table.index[~self._table["converged"]])
        return (
            f"The autoregression for {lags} did not converge, is not stationary or "
            "has too few observations; it is marked, and its verdict is not counted."
        )

    def _statement(self) -> list[str]:
        table = self._table
        lines = [f"Where the {percent(1 - self.alpha)} intervals exclude zero:"]
        for kind, name in _KINDS.items():
            lags = lag_list(table.index[table[f"{kind}_reject"]])
            lines.append(f"  {name}: {lags}")
        return [*lines, f"The verdicts differ at {lag_list(self.differ)}."]

    def __repr__(self) -> str:
        failure = [] if self._table["converged"].all() else [self._failure()]
        return self._caption.statement("PACF intervals", [*self._statement(), *failure])

    def summary_frame(self) -> pd.DataFrame:
        """The comparison as a table.

        Returns
        -------
        DataFrame
            By lag: ``estimate`` and ``ar_estimate``; for each of ``pivotal``,
            ``ar`` and ``band`` the columns ``*_lower``, ``*_upper``, ``*_width``
            and ``*_reject`` (zero is excluded); whether the AR fit ``converged``;
            and whether the verdicts ``differ``. The band is centred on the
            estimate, as in statsmodels' ``pacf``.
        """
        return self._table.copy()

    def summary(self) -> Summary:
        """The three intervals and their widths, as a statsmodels summary.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        table = self._table
        intervals: list[tuple[str, Any]] = [
            ("lag", table.index),
            ("pacf", fixed(table["estimate"])),
        ]
        widths: list[tuple[str, Any]] = [("lag", table.index)]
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
        source = (
            "the last coefficient of an AR(p) at each lag p"
            if self.order is None
            else f"one AR({self.order}), which fixes later lags at zero"
        )
        notes = [
            "* excludes zero.",
            f"AR-based: {source}, fitted by {self.estimator.upper()}. It holds if "
            "that autoregression is the true model.",
            "Band: statsmodels' z/sqrt(N). It holds at lags past the true AR order, "
            "for independent noise.",
        ]
        if not table["converged"].all():
            notes.append(self._failure())
        return self._caption.summary(
            "Pivotal against AR-based intervals",
            [intervals, widths],
            notes,
            self._statement(),
        )

    def plot(self, *, ax: Any = None) -> Any:
        """Plot both intervals at each lag, over the band around zero.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        name = self._caption.subject
        return _plots.plot_ar_comparison(ax, self._table, self.alpha, name)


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
                seasons_in_cycle = terms.period and sample.rows.seasons_in_cycle(
                    terms.period
                )
                period = terms.period if seasons_in_cycle else None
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
