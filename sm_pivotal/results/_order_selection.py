"""The outcome of order selection."""

from functools import cached_property
from typing import Any

import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core.inference._inference import Inference, select_orders
from ..data._sample import Sample
from ..interop._autoregression import autoregression, criterion_orders
from ..report import _plots
from ..report._summary import Caption, fixed, yes_no
from ..report._tables import axis_of
from ..tools._text import count, percent


class OrderSelection:
    """The outcome of ``select_order``.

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

    def __init__(
        self,
        caption: Caption,
        sample: Sample,
        share: Inference,
        nu: float,
        alpha: float,
    ) -> None:
        self._caption, self._sample, self._measure = caption, sample, share.measure
        self.nu, self.alpha = nu, alpha
        above, below = share.test(nu, "greater", alpha), share.test(nu, "less", alpha)
        orders = select_orders(below.reject, above.reject)
        self.order, self.certified_order = (int(order) or None for order in orders)
        self.table = pd.DataFrame(
            {
                "estimate": share.estimate,
                "lower": above.bound.clip(0, 1),
                "upper": below.bound.clip(0, 1),
                "possible": ~below.reject,
                "certified": above.reject,
            },
            index=axis_of(share),
        )

    @cached_property
    def model(self) -> Any:
        """The unfitted statsmodels ``AutoReg``, or ``VAR``, at ``order``.

        It has the same data and terms, and ``model.fit()`` needs no arguments.
        """
        if self.order is None:
            raise ValueError(
                f"There is no model, because the target nu={self.nu:g} is ruled out "
                f"at every lag up to {len(self.table)}. Lower nu, or raise nlags."
            )
        return autoregression(self._sample, self.order)

    @cached_property
    def _criteria(self) -> tuple[int, int, int] | None:
        return criterion_orders(self._sample, len(self.table))

    def _statement(self) -> list[str]:
        horizon = f"up to {len(self.table)}"
        possible = (
            "the first lag at which the target cannot be ruled out"
            if self.order
            else f"the target is ruled out at every lag {horizon}"
        )
        certified = (
            "the first lag at which the data show it"
            if self.certified_order
            else f"the data show it at no lag {horizon}"
        )
        return [
            f"Target: {self._measure.label} of at least {self.nu:g}, by one-sided "
            f"{percent(1 - self.alpha)} bounds.",
            f"order = {self.order}: {possible}.",
            f"certified_order = {self.certified_order}: {certified}.",
        ]

    def __repr__(self) -> str:
        return self._caption.statement("Order selection", self._statement())

    def summary(self) -> Summary:
        """The bounds by lag, and both orders beside those of AIC and BIC.

        The criteria come from statsmodels, and are computed on the first call.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        table, notes = self.table, []
        orders = [("order", [self.order]), ("certified order", [self.certified_order])]
        if self._criteria is None:
            notes.append(
                "AIC and BIC are left out: their regressions are singular, or the "
                "sample has gaps or is too short for them."
            )
        else:
            aic, bic, most = self._criteria
            orders += [("AIC order", [aic]), ("BIC order", [bic])]
            notes.append(
                f"AIC and BIC pick the best autoregression with up to "
                f"{count(most, 'lag')}, whatever share it explains."
            )
        by_lag = [
            ("lag", table.index),
            (self._measure.label, fixed(table["estimate"])),
            ("lower", fixed(table["lower"])),
            ("upper", fixed(table["upper"])),
            ("possible", yes_no(table["possible"])),
            ("certified", yes_no(table["certified"])),
        ]
        return self._caption.summary(
            "Order selection",
            [[("target", [f"{self.nu:g}"]), *orders], by_lag],
            notes,
            self._statement(),
        )

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the share explained by lag, with the target and both orders.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return _plots.plot_selection(
            ax,
            self.table,
            self.nu,
            (self.order, self.certified_order),
            self.alpha,
            self._measure.label,
            self._caption.subject,
        )
