"""What a fitted model implies, beside the model-free intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._inference import Inference
from ..core._moments import Moments
from ..core._typing import Array
from ..data._coerce import read_table
from ..data._sample import Sample, Spec
from ..report import _plots
from ..report._summary import Caption, fixed, in_units, limit_headings, yes_no
from ..report._text import count, lag_list, percent
from ._fitted import read_fitted

_CAVEAT = (
    "This is a diagnostic, not a test: the model was fitted to the same data, and "
    "each interval is for one lag."
)


class ModelComparison:
    """The outcome of ``compare_model``.

    Attributes
    ----------
    outside : list of int
        The lags at which the model's value falls outside the interval.
    alpha : float
        One minus the coverage.
    """

    def __init__(
        self,
        caption: Caption,
        sample: Sample,
        inference: Inference,
        fit: Any,
        alpha: float,
    ) -> None:
        self._caption, self._measure, self.alpha = caption, inference.measure, alpha
        fitted = read_fitted(fit)
        self._name = fitted.description
        spec = Spec(
            **fitted.terms, missing="drop" if sample.rows.slots is None else "pairwise"
        )
        theirs = spec.sample(
            read_table(fitted.endog, "endog"), fitted.offset, by_clock=False
        )
        order = _match_series(sample, theirs, self._name)
        self._notes = []
        if not all(map(_same, _residuals(sample), _residuals(theirs)[order])):
            self._notes.append(
                f"The model removes other terms ({theirs.terms}) than this fit "
                f"({sample.terms}), or removes them otherwise, which alone can "
                "separate the two. from_results takes them out as the model does."
            )
        scale = sample.residuals.scale
        acov = fitted.acov(inference.places[-1])[:, order][:, :, order]
        weights, unit = sample.for_kernel().weights, self._measure.unit(scale)
        moments = Moments.of_process(acov / scale[:, None] / scale, weights)
        implied = self._measure.value(moments) * unit * unit
        lower, upper = inference.interval(alpha)
        self._table = pd.DataFrame(
            {
                "estimate": inference.estimate,
                "lower": lower,
                "upper": upper,
                "implied": implied,
                "outside": (implied < lower) | (implied > upper),
            },
            index=pd.Index(inference.places, name="lag"),
        )
        self.outside = self._table.index[self._table["outside"]].tolist()

    def _statement(self) -> list[str]:
        return [
            f"The {self._measure.label} that {self._name} implies is outside the "
            f"{percent(1 - self.alpha)} interval at {lag_list(self.outside)}"
            f" ({len(self.outside)} of {len(self._table)}).",
            _CAVEAT,
        ]

    def __repr__(self) -> str:
        lines = [*self._statement(), *self._notes]
        return self._caption.statement("Model comparison", lines)

    def summary_frame(self) -> pd.DataFrame:
        """The comparison as a table.

        Returns
        -------
        DataFrame
            By lag: the model-free ``estimate``, ``lower`` and ``upper``, the
            model's ``implied`` value, and whether that is ``outside``.
        """
        return self._table.copy()

    def summary(self) -> Summary:
        """The comparison as a statsmodels summary.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        table = self._table
        show = in_units if self._measure.in_units else fixed
        low, high = limit_headings(self.alpha)
        columns = [
            ("lag", table.index),
            (self._measure.name, show(table["estimate"])),
            (low, show(table["lower"])),
            (high, show(table["upper"])),
            ("model", show(table["implied"])),
            ("outside", yes_no(table["outside"])),
        ]
        return self._caption.summary(
            "Fitted model against model-free intervals",
            [columns],
            self._notes,
            self._statement(),
        )

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the model's values over the intervals, and mark those outside.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        name = self._caption.subject
        return _plots.plot_model_comparison(
            ax, self._table, self._measure, self.alpha, name, self._name
        )


def _residuals(sample: Sample) -> Array:
    return sample.residuals.values * sample.residuals.scale[:, None]


def _same(first: Array, second: Array) -> bool:
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    tolerance = 1e-6 * np.ptp(first) + 1e-14 * np.abs(first).max()
    return bool(np.abs(first - second).max() <= tolerance)


def _match_series(ours: Sample, theirs: Sample, name: str) -> list[int]:
    """Where each of our series stands among the model's."""
    if ours.endog.shape != theirs.endog.shape:
        (dim, nobs), (our_dim, our_nobs) = theirs.endog.shape, ours.endog.shape
        reason = (
            f"after any differencing it has {count(nobs, 'observation')} of {dim} "
            f"series, and this fit has {our_nobs:,} of {our_dim}"
        )
    else:
        for mine, other in (
            (ours.endog, theirs.endog),
            (_residuals(ours), _residuals(theirs)),
        ):
            order = [j for x in mine for j, y in enumerate(other) if _same(x, y)]
            if sorted(order) == list(range(len(mine))):
                return order
        reason = "after any differencing its values differ from this fit's"
    raise ValueError(
        f"The {name} was fitted to other data: {reason}. Build the estimator with "
        "from_results(results) to analyse the series that the model describes."
    )
