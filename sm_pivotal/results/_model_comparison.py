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
from ..interop._fitted import FittedModel, read_fitted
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
        sample = results._analysis.sample
        self._caption = results._caption
        self._measure = inference.measure
        self._level = level
        self.alpha = level.alpha
        self.simultaneous = level.simultaneous

        model = read_fitted(fit)
        self._model_name = model.description
        model_sample = _model_sample(model, keep_gaps=sample.rows.slots is not None)
        positions = _match_series(sample, model_sample, self._model_name)
        self._term_cautions = _compare_terms(sample, model_sample, positions)

        # The model's autocovariances are put in this fit's order and scaled units.
        scale = sample.residuals.scale
        nlags = inference.labels[-1]
        acov = model.acov(nlags)[:, positions][:, :, positions]
        scaled_acov = acov / scale[:, None] / scale
        moments = Moments.of_process(scaled_acov, sample.as_batch().weights)

        pointwise = _implied_table(inference, moments, scale, self.alpha, joint=False)
        joint = _implied_table(inference, moments, scale, self.alpha, joint=True)
        self._table = joint if self.simultaneous else pointwise
        self._outside_pointwise = _lags_outside(pointwise)
        self._outside_joint = _lags_outside(joint)
        self.outside = _lags_outside(self._table)

        # Error measures barely detect a wrong model, so the PACF is checked as well.
        self._outside_pacf = None
        if not inference.measure.signed:
            pacf = results._fit[OWN_PACF.of(results._analysis.series)]
            pacf_table = _implied_table(pacf, moments, scale, self.alpha, joint=True)
            # That table has lags 1 to nlags of each series in turn, numbered through.
            lags = {(number - 1) % nlags + 1 for number in _lags_outside(pacf_table)}
            self._outside_pacf = sorted(lags)
        self.flagged = bool(self._outside_joint or self._outside_pacf)

    def _statement(self) -> list[str]:
        level = percent(1 - self.alpha)
        verdict = "speak against" if self.flagged else "show no fault in"
        where = _inside_or_outside(
            self._outside_joint, f"the simultaneous {level} intervals"
        )
        lines = [
            f"Over all lags at once, the data {verdict} {self._model_name}.",
            f"The {self._measure.label} that it implies is {where}.",
        ]
        if outside := self._outside_pointwise:
            nlags = len(self._table)
            lines.append(
                f"Taken singly, it is outside the {level} interval at "
                f"{lag_list(outside)} ({len(outside)} of {nlags}; chance "
                f"alone gives about {self.alpha * nlags:.1f})."
            )
        if self._outside_pacf is not None:
            where = _inside_or_outside(self._outside_pacf, "their intervals")
            lines.append(
                "Error measures barely detect a wrong model. Partial autocorrelations "
                f"do, and the model's are {where}."
            )
        return [*lines, _CAVEAT]

    def _tables(self) -> list[Columns]:
        table = self._table
        show = formatter(self._measure)
        columns: Columns = [
            ("lag", table.index),
            *interval_columns(table, self._measure.heading, self.alpha, show),
            ("model", show(table["implied"])),
            ("outside", yes_no(table["outside"])),
        ]
        return [columns]

    def _notes(self) -> list[str]:
        scope = "at all lags at once" if self.simultaneous else "each for its own lag"
        return [f"The table's intervals hold {scope}."]

    def _cautions(self) -> list[str]:
        return self._term_cautions

    def _draw(self, ax: Any) -> Any:
        table = self._table
        implied = table["implied"]
        size = 6 if len(table) <= canvas.ROOMY else 3
        canvas.intervals(ax, table, f"estimate, {self._level}")
        ax.plot(implied, "x", color="C1", label=self._model_name, zorder=4, ms=size)
        if self.outside:
            ring = {"color": canvas.ink(ax), "fillstyle": "none", "ms": size + 5}
            ax.plot(implied[table["outside"]], "o", label="outside", **ring)
        if self._measure.signed:
            canvas.zero_line(ax)
        title = escape(self._caption.subject)
        return canvas.finish(ax, title, "lag", self._measure.label)


def _implied_table(
    inference: Inference, moments: Moments, scale: Array, alpha: float, joint: bool
) -> pd.DataFrame:
    """The intervals by lag, beside the values that a model's ``moments`` imply."""
    unit = inference.measure.unit(scale)
    implied = inference.measure.value(moments) * unit * unit
    lower, upper = inference.interval(alpha, simultaneous=joint)
    columns = {
        "estimate": inference.estimate,
        "lower": lower,
        "upper": upper,
        "implied": implied,
        "outside": (implied < lower) | (implied > upper),
    }
    return pd.DataFrame(columns, axis_of(inference))


def _lags_outside(table: pd.DataFrame) -> list[int]:
    return table.index[table["outside"]].tolist()


def _inside_or_outside(lags_outside: list[int], intervals: str) -> str:
    if lags_outside:
        return f"outside {intervals} at {lag_list(lags_outside)}"
    return f"inside {intervals} at every lag"


def _model_sample(model: FittedModel, keep_gaps: bool) -> Sample:
    """The series that a model treats as stationary, with the model's own terms."""
    spec = SampleSpec(**model.terms, missing="pairwise" if keep_gaps else "drop")
    offset = model.offset() if model.offset else None
    return spec.sample(read_table(model.endog, "endog"), offset, by_clock=False)


def _match_series(sample: Sample, model_sample: Sample, model_name: str) -> list[int]:
    """The position of each of the fit's series among the model's.

    Series match if their values agree, either before or after the terms are removed.
    """
    dim, nobs = sample.endog.shape
    model_dim, model_nobs = model_sample.endog.shape
    if (dim, nobs) != (model_dim, model_nobs):
        reason = (
            f"after any differencing it has {count(model_nobs, 'observation')} of "
            f"{model_dim} series, and this fit has {nobs:,} of {dim}"
        )
    else:
        for fit_values, model_values in (
            (sample.endog, model_sample.endog),
            (_residuals(sample), _residuals(model_sample)),
        ):
            positions = [
                position
                for series in fit_values
                for position, model_series in enumerate(model_values)
                if _nearly_equal(series, model_series)
            ]
            if sorted(positions) == list(range(dim)):
                return positions
        reason = "after any differencing its values differ from this fit's"
    raise ValueError(
        f"The {model_name} was fitted to other data: {reason}. Build the estimator "
        "with from_results(results) to analyse the series that the model describes."
    )


def _compare_terms(
    sample: Sample, model_sample: Sample, positions: list[int]
) -> list[str]:
    """A caution, if the fit's terms and the model's leave different series behind."""
    model_residuals = _residuals(model_sample)[positions]
    if all(map(_nearly_equal, _residuals(sample), model_residuals)):
        return []
    return [
        f"The model removes other terms ({model_sample.terms}) than this fit "
        f"({sample.terms}), or removes them in another way. That alone can "
        "make the two differ. from_results removes them as the model does."
    ]


def _residuals(sample: Sample) -> Array:
    """The series (d, N) without their terms, in the data's units."""
    return sample.residuals.values * sample.residuals.scale[:, None]


def _nearly_equal(first: Array, second: Array) -> bool:
    """Whether two series agree to a millionth of their range, or but for rounding."""
    first = np.nan_to_num(first)
    second = np.nan_to_num(second)
    tolerance = 1e-6 * np.ptp(first) + 1e-14 * np.abs(first).max()
    return bool(np.abs(first - second).max() <= tolerance)
