"""What a fitted model implies, beside the model-free intervals."""

from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._inference import Inference
from ..core.measures._by_lag import OWN_PACF
from ..core.moments._moments import Moments
from ..data._sample import Sample, SampleSpec
from ..data.containers._table import read_table
from ..interop._fitted import read_fitted
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import Columns, axis_of, formatter, interval_columns, yes_no
from ..tools._text import count, lag_list, percent
from ._estimates import Estimates
from ._verdict import Verdict, plot_verdict

_CAVEAT = "This is a diagnostic, not a test: the model was fitted to the same data."


class ModelComparison(Verdict):
    """The outcome of ``compare_model``.

    ``summary_frame`` has, by lag, the model-free ``estimate``, ``lower`` and ``upper``,
    the model's ``implied`` value, and whether that is ``outside``. The plot shows the
    model's values over the intervals, and marks those outside.

    Attributes
    ----------
    flagged : bool
        Whether the model's value is outside the simultaneous interval at some lag. If
        an error measure is compared, the partial autocorrelations are checked too.
    outside : list of int
        The lags at which the model's value falls outside the table's interval.
    alpha, simultaneous
        The arguments of ``compare_model``.
    """

    _title = "Model comparison"
    _long_title = "Fitted model against model-free intervals"
    plot = plot_verdict

    def __init__(
        self, results: Estimates, fit: Any, level: ConfidenceLevel, inference: Inference
    ) -> None:
        self._caption, sample = results._caption, results._analysis.sample
        self._measure, self._level = inference.measure, level
        self.alpha, self.simultaneous = level
        fitted = read_fitted(fit)
        self._name = fitted.description
        spec = SampleSpec(
            **fitted.terms, missing="drop" if sample.rows.slots is None else "pairwise"
        )
        offset = fitted.offset() if fitted.offset else None
        theirs = spec.sample(read_table(fitted.endog, "endog"), offset, by_clock=False)
        order = _match_series(sample, theirs, self._name)
        self._other_terms = []
        if not all(map(_same, _residuals(sample), _residuals(theirs)[order])):
            self._other_terms.append(
                f"The model removes other terms ({theirs.terms}) than this fit "
                f"({sample.terms}), or removes them in another way. That alone can "
                "make the two differ. from_results removes them as the model does."
            )
        scale = sample.residuals.scale
        nlags = inference.labels[-1]
        acov = fitted.acov(nlags)[:, order][:, :, order] / scale[:, None] / scale
        moments = Moments.of_process(acov, sample.as_batch().weights)
        single, joint = (
            _table(inference, moments, scale, self.alpha, s) for s in (False, True)
        )
        self._table = joint if self.simultaneous else single
        self._single, self._joint = _outside(single), _outside(joint)
        self.outside = _outside(self._table)
        self._pacf = None
        if not inference.measure.signed:  # each series has its own run of lags
            pacf = results._fit[OWN_PACF.of(results._analysis.series)]
            places = _outside(_table(pacf, moments, scale, self.alpha, True))
            self._pacf = sorted({(place - 1) % nlags + 1 for place in places})
        self.flagged = bool(self._joint or self._pacf)

    def _statement(self) -> list[str]:
        level, size = percent(1 - self.alpha), len(self._table)
        lines = [
            f"The {self._measure.label} that it implies is "
            f"{_where(self._joint, f'the simultaneous {level} intervals')}."
        ]
        if self._single:
            lines.append(
                f"Taken singly, it is outside the {level} interval at "
                f"{lag_list(self._single)} ({len(self._single)} of {size}; chance "
                f"alone gives about {self.alpha * size:.1f})."
            )
        if self._pacf is not None:
            lines.append(
                "Error measures barely detect a wrong model. Partial autocorrelations "
                f"do, and the model's are {_where(self._pacf, 'their intervals')}."
            )
        verdict = "speak against" if self.flagged else "show no fault in"
        return [
            f"Over all lags at once, the data {verdict} {self._name}.",
            *lines,
            _CAVEAT,
        ]

    def _tables(self) -> list[Columns]:
        table, show = self._table, formatter(self._measure)
        columns = interval_columns(table, self._measure.heading, self.alpha, show)
        columns += [
            ("model", show(table["implied"])),
            ("outside", yes_no(table["outside"])),
        ]
        return [[("lag", table.index), *columns]]

    def _notes(self) -> list[str]:
        scope = "at all lags at once" if self.simultaneous else "each for its own lag"
        return [f"The table's intervals hold {scope}."]

    def _cautions(self) -> list[str]:
        return self._other_terms

    def _draw(self, ax: Any) -> Any:
        table, size = self._table, 6 if len(self._table) <= canvas.ROOMY else 3
        canvas.intervals(ax, table, f"estimate, {self._level}")
        ax.plot(table["implied"], "x", color="C1", label=self._name, zorder=4, ms=size)
        if self.outside:
            style = {"color": canvas.ink(ax), "fillstyle": "none", "ms": size + 5}
            ax.plot(table["implied"][table["outside"]], "o", label="outside", **style)
        if self._measure.signed:
            canvas.zero_line(ax)
        return canvas.finish(
            ax, escape(self._caption.subject), "lag", self._measure.label
        )


def _table(
    inference: Inference, moments: Moments, scale: Array, alpha: float, joint: bool
) -> pd.DataFrame:
    unit = inference.measure.unit(scale)
    implied = inference.measure.value(moments) * unit * unit
    lower, upper = inference.interval(alpha, simultaneous=joint)
    columns = {"estimate": inference.estimate, "lower": lower, "upper": upper}
    columns |= {"implied": implied, "outside": (implied < lower) | (implied > upper)}
    return pd.DataFrame(columns, axis_of(inference))


def _outside(table: pd.DataFrame) -> list[int]:
    return table.index[table["outside"]].tolist()


def _where(lags: list[int], intervals: str) -> str:
    if lags:
        return f"outside {intervals} at {lag_list(lags)}"
    return f"inside {intervals} at every lag"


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
