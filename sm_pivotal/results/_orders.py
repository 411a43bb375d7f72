"""``select_order`` and ``test_order``, and their outcomes."""

from functools import cached_property
from typing import Any

import pandas as pd

from ..core.inference._inference import Inference, select_orders
from ..interop._autoregression import autoregression, criterion_orders
from ..report import _canvas as canvas
from ..report._canvas import escape
from ..report._summary import Caption, Columns, axis_of, fixed, yes_no
from ..tools import _checks as check
from ..tools._text import count, percent
from ._estimates import Estimates
from ._verdict import Verdict, decision, decision_columns, hypotheses, plot_verdict


class OrderSelection(Verdict):
    """The outcome of ``select_order``.

    The plot shows the share explained by lag, with the target and both orders. The
    summary adds the orders of AIC and BIC, which statsmodels computes on the first
    call.

    Attributes
    ----------
    order : int or None
        The first lag at which the target cannot be ruled out. It is seldom larger than
        the true order, and is often smaller.
    certified_order : int or None
        The first lag at which the data show that the target is reached.
    table : DataFrame
        By lag, on the scale of ``nu``: the ``estimate``, its one-sided bounds
        ``lower`` and ``upper``, and whether the target is ``possible`` and
        ``certified``.
    nu, alpha : float
        The target and the level.
    """

    _title = "Order selection"
    plot = plot_verdict

    def __init__(
        self, results: Estimates, share: Inference, nu: float, alpha: float
    ) -> None:
        self._caption = results._caption
        self._sample = results._analysis.sample
        self._measure = share.measure
        self.nu = nu
        self.alpha = alpha

        # These test, at each lag, whether the share explained is above nu or below it.
        above = share.test(nu, "greater", alpha)
        below = share.test(nu, "less", alpha)
        order, certified_order = select_orders(below.reject, above.reject)
        # An order of 0 means that no lag qualifies.
        self.order = int(order) or None
        self.certified_order = int(certified_order) or None
        columns = {
            "estimate": share.estimate,
            "lower": above.bound.clip(0, 1),
            "upper": below.bound.clip(0, 1),
            "possible": ~below.reject,
            "certified": above.reject,
        }
        self.table = pd.DataFrame(columns, axis_of(share))
        self._table = self.table

    @cached_property
    def model(self) -> Any:
        """The unfitted statsmodels ``AutoReg``, or ``VAR``, at ``order``.

        It has the same data and terms, and ``model.fit()`` needs no arguments. After
        ``diff`` or ``seasonal_diff`` it is a model of the differences, which it names
        as SARIMAX does, such as ``"D.y"``.
        """
        if self.order is None:
            raise ValueError(
                f"There is no model, because the target nu={self.nu:g} is ruled out "
                f"at every lag up to {len(self.table)}. Lower nu, or raise nlags."
            )
        return autoregression(self._sample, self.order)

    @cached_property
    def _criteria(self) -> tuple[int, int, int] | None:
        """The AIC order, the BIC order and the largest order tried, if they exist."""
        return criterion_orders(self._sample, len(self.table))

    def _statement(self) -> list[str]:
        nlags = len(self.table)
        if self.order:
            possible = "the first lag at which the target cannot be ruled out"
            if pd.isna(self.table["estimate"][self.order]):
                possible += ", but only because that lag has no estimate"
        else:
            possible = f"the target is ruled out at every lag up to {nlags}"
        if self.certified_order:
            certified = "the first lag at which the data show it"
        else:
            certified = f"the data show it at no lag up to {nlags}"
        lines = [
            f"Target: {self._measure.label} of at least {self.nu:g}, by one-sided "
            f"{percent(1 - self.alpha)} bounds.",
            f"order = {self.order}: {possible}.",
            f"certified_order = {self.certified_order}: {certified}.",
        ]
        if differences := self._sample.differences:
            lines.append(
                f"These orders are for the differences ({differences}). So is .model, "
                "which forecasts the differences, and not the levels."
            )
        return lines

    def _tables(self) -> list[Columns]:
        table = self.table
        orders: Columns = [
            ("target", [f"{self.nu:g}"]),
            ("order", [self.order]),
            ("certified order", [self.certified_order]),
        ]
        if self._criteria:
            aic_order, bic_order, _ = self._criteria
            orders += [("AIC order", [aic_order]), ("BIC order", [bic_order])]
        by_lag: Columns = [
            ("lag", table.index),
            (self._measure.label, fixed(table["estimate"])),
            ("lower", fixed(table["lower"])),
            ("upper", fixed(table["upper"])),
            ("possible", yes_no(table["possible"])),
            ("certified", yes_no(table["certified"])),
        ]
        return [orders, by_lag]

    def _notes(self) -> list[str]:
        if self._criteria is None:
            return [
                "AIC and BIC are left out: their regressions are singular, or the "
                "sample has gaps or is too short for them."
            ]
        _, _, largest_order = self._criteria
        return [
            "AIC and BIC pick the best autoregression with up to "
            f"{count(largest_order, 'lag')}, whatever share it explains."
        ]

    def _draw(self, ax: Any) -> Any:
        level = percent(1 - self.alpha)
        canvas.intervals(ax, self.table, f"estimate, one-sided {level} bounds")
        ax.axhline(self.nu, color="C1", label=f"target {self.nu:g}", zorder=1)
        dotted = {"color": canvas.ink(ax), "linestyle": ":", "linewidth": 1.2}
        solid = {"color": "tab:green", "lw": 9, "alpha": 0.3, "solid_capstyle": "butt"}
        for kind, order, style in (
            ("order", self.order, dotted),
            ("certified order", self.certified_order, solid),
        ):
            if order is None:  # an empty line gives an entry in the legend
                ax.plot([], [], linestyle="none", label=f"{kind}: none")
            else:
                ax.axvline(order, label=f"{kind}: {order}", zorder=1, **style)
        title = escape(self._caption.subject)
        return canvas.finish(ax, title, "lag", self._measure.label)


class OrderTest(Verdict):
    """The outcome of ``test_order``.

    Attributes
    ----------
    pvalue : float
        The p-value.
    reject : bool
        Whether ``pvalue <= alpha``.
    null_hypothesis, alternative_hypothesis : str
        In words.
    order, nu, alpha, alternative
        What was tested.
    """

    _title = "Order test"

    def __init__(
        self,
        caption: Caption,
        share: Inference,
        order: int,
        nu: float,
        alternative: str,
        alpha: float,
    ) -> None:
        self._caption = caption
        self.order = order
        self.nu = nu
        self.alternative = alternative
        self.alpha = alpha
        self.pvalue = float(share.order_pvalue(order, nu, alternative, alpha))
        self.reject = self.pvalue <= alpha

        label = share.measure.label
        lags = count(order, "lag")
        enough = f"the {label} reaches {nu:g} within {lags}"
        too_few = f"the {label} does not reach {nu:g} within {lags}"
        if alternative == "greater":
            self.null_hypothesis = enough
            self.alternative_hypothesis = too_few
        else:
            self.null_hypothesis = too_few
            self.alternative_hypothesis = enough
        columns = {"nu": nu, "pvalue": self.pvalue, "reject": self.reject}
        self._table = pd.DataFrame(columns, pd.Index([order], name="order"))

    def _statement(self) -> list[str]:
        return [*hypotheses(self), decision(self)]

    def _tables(self) -> list[Columns]:
        question: Columns = [("order", [self.order]), ("target", [f"{self.nu:g}"])]
        return [question + decision_columns(self._table)]


def select_order(
    self: Estimates, nu: float, *, alpha: float = 0.05, measure: str | None = None
) -> OrderSelection:
    """Find how many lags it takes to explain a share of the variance.

    Parameters
    ----------
    nu : float
        The share: R-squared, or for ``"ratio"`` and on PACF results the
        squared partial autocorrelation.
    alpha : float
        The level of each one-sided bound.
    measure : str, optional
        As in ``estimate``, but not ``"fpe"``.

    Returns
    -------
    OrderSelection

    See Also
    --------
    test_order : Test a given number of lags.
    """
    share = self._fit[self._measure_set.share(measure)]
    nu = check.check_nu(nu)
    alpha = check.check_alpha(alpha)
    return OrderSelection(self, share, nu, alpha)


def test_order(
    self: Estimates,
    order: int,
    nu: float,
    *,
    alpha: float = 0.05,
    measure: str | None = None,
    alternative: str = "greater",
) -> OrderTest:
    """Test whether a number of lags explains a share of the variance.

    Parameters
    ----------
    order : int
        The number of lags.
    nu : float
        The share, as in ``select_order``.
    alpha : float
        The level.
    measure : str, optional
        As in ``select_order``.
    alternative : {"greater", "less"}
        A rejection under ``"greater"`` shows that more lags are needed, and
        under ``"less"`` that ``order`` lags are enough.

    Returns
    -------
    OrderTest
    """
    return OrderTest(
        self._caption,
        self._fit[self._measure_set.share(measure)],
        check.check_integer(order, "order", 1, self._fit.nlags),
        check.check_nu(nu),
        check.check_choice(alternative, "alternative", check.ALTERNATIVES),
        check.check_alpha(alpha),
    )
