"""The results of ``compare_forecasts``."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.inference._loss_ratio import LOSS_RATIO, LossRatio, LossRatioInference
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel, escape
from ..report._summary import Caption, Columns, fixed, in_units, interval_columns
from ..results._estimates import Estimates, MethodNames
from ..results._relevance import RelevanceTest
from ..results._verdict import hypotheses
from ..tools import _checks as check
from ..tools._text import label, listing, percent, quote, short_names
from ._messages import name_models
from ._pairs import Pair
from ._plots import draw_by_horizon, draw_by_model
from ._tables import model_name

_MOST_SENTENCES = 6  # on single models
_FEW_COSINES = 4


class Wording(NamedTuple):
    """The benchmark's label, and what sentences call it and the mean loss."""

    benchmark_label: Hashable
    benchmark: str
    mean_loss: str


class ForecastComparison(Estimates):
    """Each model's mean loss over the benchmark's; below 1, the model is better.

    Returned by ``compare_forecasts``. Tables are indexed by ``model``, or by ``model``
    and ``horizon`` if origins were given. The one measure is ``"ratio"``. ``nobs``
    counts the dates that are used, and ``grid`` is the largest number of cosines.

    Attributes
    ----------
    benchmark : hashable
        Its name.
    """

    _title = "Forecast comparison"
    _reference = 1.0

    def __init__(
        self,
        pairs: Sequence[Pair],
        benchmark_losses: Mapping[int, float],
        wording: Wording,
        caption: Caption,
        by_horizon: bool,
    ) -> None:
        self.benchmark = wording.benchmark_label
        self._pairs = pairs
        self._benchmark_losses = benchmark_losses
        self._wording = wording
        self._caption = caption
        self._by_horizon = by_horizon
        self._axis = self._index([(pair.model, pair.horizon) for pair in pairs])
        self._ratios = LossRatio.stack([pair.ratio for pair in pairs])

    @property
    def nobs(self) -> int:
        """The number of dates on which any model is compared with the benchmark."""
        return self._caption.nobs

    @property
    def counts(self) -> pd.Series:
        """The number of dates that each model shares with the benchmark."""
        return pd.Series([pair.dates for pair in self._pairs], self._axis, name="dates")

    @property
    def losses(self) -> pd.Series:
        """The mean loss of each model, and then of the benchmark.

        That of the benchmark is on the dates that it shares with any model. A model
        with fewer dates is divided by the benchmark's loss on those, as ``summary``
        shows.
        """
        means = {(pair.model, pair.horizon): pair.model_loss for pair in self._pairs}
        for horizon, mean in self._benchmark_losses.items():
            means[self.benchmark, horizon] = mean
        return pd.Series(list(means.values()), self._index(list(means)), name="loss")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for equal accuracy, each on its own."""
        pvalues = self._inference(None).two_sided_pvalue(1.0)
        return pd.Series(pvalues, self._axis.view(), name="pvalue")

    def test_relevant(
        self,
        delta: float,
        model: Hashable | None = None,
        horizon: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
    ) -> RelevanceTest:
        """Test whether a model's mean loss is below ``delta`` times the benchmark's.

        Parameters
        ----------
        delta : float
            The threshold. 0.9 asks whether a model is at least 10% better, and 1.05
            whether it is no more than 5% worse.
        model : hashable, optional
            The model to test, or a pair (model, horizon); each if None.
        horizon : int, optional
            The horizon to test; each if None.
        alpha : float
            The level.
        measure : str, optional
            As in ``estimate``.
        alternative : {"less", "greater"}, optional
            Whether the alternative hypothesis is that the ratio is below ``delta``,
            which is the default, or above it.

        Returns
        -------
        RelevanceTest
            Its numbers are scalars if one row of the table is named, and else Series.
        """
        why = ", the ratio of the mean losses (0.9 for 10% better)"
        delta = check.check_real(delta, "delta", 0, np.inf, closed=False, why=why)
        alternative = "less" if alternative is None else alternative
        check.check_choice(alternative, "alternative", check.ALTERNATIVES)
        alpha = check.check_alpha(alpha)
        if self._by_horizon and isinstance(model, tuple) and model in self._axis:
            model, horizon = model
        rows = self._rows(model_name(model), horizon)
        single = model is not None and (horizon is not None or not self._by_horizon)
        return _ForecastTest(
            self._caption,
            self._inference(measure, rows),
            delta,
            self._axis[rows[0]] if single else None,
            alternative,
            alpha,
            wording=self._wording,
        )

    def plot(
        self,
        measure: str | None = None,
        *,
        alpha: float = 0.05,
        ax: Any = None,
        simultaneous: bool = False,
    ) -> Any:
        """Plot the ratios and their intervals on a log axis, by model or by horizon.

        A ratio is filled in where its interval excludes 1.

        Parameters
        ----------
        measure : str, optional
            As in ``estimate``.
        alpha : float
            One minus the coverage.
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.
        simultaneous : bool
            If True, the intervals cover all true ratios jointly. Otherwise each covers
            its own.

        Returns
        -------
        matplotlib.figure.Figure
        """
        table = self.summary_frame(alpha, measure, simultaneous=simultaneous)
        level = ConfidenceLevel(alpha, simultaneous)
        title = escape(f"{self._caption.subject}, against {self._wording.benchmark}")
        ratio_label = f"ratio of {self._wording.mean_loss}"
        if len(self._benchmark_losses) > 1:
            return draw_by_horizon(canvas.axes(ax), table, level, title, ratio_label)
        ax = canvas.axes(ax, len(table))
        return draw_by_model(ax, table, level, title, ratio_label)

    @property
    def _method(self) -> MethodNames:
        cosines = int(self._ratios.cosines.max())
        return MethodNames("loss ratio", "cosine", "means", cosines)

    def _inference(
        self, name: str | None, rows: Any = slice(None)
    ) -> LossRatioInference:
        if name is not None:
            check.check_choice(name, "measure", [LOSS_RATIO.name])
        measure = replace(LOSS_RATIO, labels=self._axis[rows])
        return LossRatioInference.of(measure, self._ratios[rows])

    def _index(self, keys: list[tuple[Hashable, int]]) -> pd.Index:
        """The labels of (model, horizon) keys, with the models in the user's order."""
        models, horizons = (pd.Index(level) for level in zip(*keys, strict=True))
        if not self._by_horizon:
            return models.rename("model")
        codes, levels = zip(models.factorize(), horizons.factorize(), strict=True)
        return pd.MultiIndex(levels, codes, names=["model", "horizon"])

    def _rows(self, model: Hashable | None, horizon: int | None) -> list[int]:
        """The positions of a model's or a horizon's ratios."""
        models = list(dict.fromkeys(pair.model for pair in self._pairs))
        horizons = list(self._benchmark_losses)
        for name, value, options in (
            ("model", model, models),
            ("horizon", horizon, horizons),
        ):
            if value is not None and value not in options:
                raise ValueError(
                    f"{name} must be one of {listing(options)}; got {quote(value)}."
                )
        return [
            row
            for row, pair in enumerate(self._pairs)
            if model in (None, pair.model) and horizon in (None, pair.horizon)
        ]

    def _tables(self, alpha: float) -> list[Columns]:
        pairs = self._pairs
        columns: Columns = [
            *_axis_columns(self._axis),
            ("dates", [pair.dates for pair in pairs]),
            ("loss", in_units(pair.model_loss for pair in pairs)),
            ("benchmark", in_units(pair.benchmark_loss for pair in pairs)),
            *interval_columns(self.summary_frame(alpha), "ratio", alpha, _ratios_text),
            ("p-value", fixed(self.pvalues)),
        ]
        return [columns]

    def _notes(self, alpha: float) -> list[str]:
        notes = [
            f"Loss and benchmark are the {self._wording.mean_loss} of each, on the "
            "dates that both have. The p-value is for a ratio of 1."
        ]
        cosines = self._ratios.cosines
        scarce = (cosines > 0) & (cosines <= _FEW_COSINES)
        if scarce.any():
            notes.append(
                f"The intervals for {_name_rows(self._axis[scarce])} are wide, because "
                "the errors overlap or persist, and so are worth few independent ones."
            )
        return notes

    def _statement(self, alpha: float) -> list[str]:
        table = self.summary_frame(alpha).set_axis(range(len(self._pairs)))
        wording = self._wording
        rows_of_models: dict[Hashable, list[int]] = {}
        for row, pair in enumerate(self._pairs):
            if pair.fault is None:
                rows_of_models.setdefault(pair.model, []).append(row)
        sentences = []
        for model, rows in list(rows_of_models.items())[:_MOST_SENTENCES]:
            clauses: list[str] = []
            for row in sorted({rows[0], rows[-1]}):
                values = table.loc[row, ["estimate", "lower", "upper"]]
                estimate, lower, upper = _ratios_text(values)
                whose = "" if clauses else f" that of {wording.benchmark}"
                clauses.append(
                    f"{estimate} times{whose} at horizon {self._pairs[row].horizon} "
                    f"({percent(1 - alpha)} interval {lower} to {upper})"
                )
            sentences.append(
                f"The {wording.mean_loss} of {name_models([(model, None)])} is "
                f"{', and '.join(clauses)}."
            )
        if len(rows_of_models) > _MOST_SENTENCES:
            sentences.append("summary() shows all models.")
        return [*sentences, self._verdict(table, alpha)]

    def _verdict(self, table: pd.DataFrame, alpha: float) -> str:
        """Which models the intervals show to be better or worse than the benchmark."""
        shown = {"better": table["upper"] < 1, "worse": table["lower"] > 1}
        findings = [
            f"{word} for {_name_rows(self._axis[rows.to_numpy()])}"
            for word, rows in shown.items()
            if rows.any()
        ]
        lead = f"At the {percent(alpha)} level, the data"
        if not findings:
            return f"{lead} do not show a difference from {self._wording.benchmark}."
        several = ", with no correction for testing several" * (len(table) > 1)
        return f"{lead} show that the accuracy is {', and '.join(findings)}{several}."


class _ForecastTest(RelevanceTest):
    """A relevance test whose sentences name models and the benchmark."""

    def __init__(self, *arguments: Any, wording: Wording) -> None:
        self._wording = wording
        super().__init__(*arguments)

    def _subject(self) -> str:
        axis = self._table.index
        models = axis.unique("model")
        model = _name_rows(models) if len(models) == 1 else "a given model"
        if axis.nlevels > 1:
            horizons = axis.unique("horizon")
            one_horizon = len(horizons) == 1
            model += (
                f" at horizon {horizons[0]}" if one_horizon else " at a given horizon"
            )
        wording = self._wording
        return f"the {wording.mean_loss} of {model}, over that of {wording.benchmark},"

    def _rejected_places(self) -> str:
        axis = self._table.index
        rejected = axis[self._table["reject"].to_numpy()]
        several = ", with no correction for testing several" * (len(axis) > 1)
        if len(rejected):
            return f"for {_name_rows(rejected)}{several}"
        only_horizons_differ = axis.nlevels > 1 and len(axis.unique("model")) == 1
        return "at no horizon" if only_horizons_differ else "for no model"

    def _statement(self) -> list[str]:
        if self.lag is None or not np.isnan(self.pvalue):
            return super()._statement()
        reason = "there are too few dates, or one of the forecasts has no error"
        return [*hypotheses(self), f"There is no p-value, because {reason}."]

    def _axis_columns(self) -> Columns:
        return _axis_columns(self._table.index)


def _axis_columns(axis: pd.Index) -> Columns:
    """The models, and any horizons, as the first columns of a printed table."""
    columns: Columns = [("model", short_names(axis.get_level_values("model"), 14))]
    if axis.nlevels > 1:
        columns.append(("h", map(label, axis.get_level_values("horizon"))))
    return columns


def _name_rows(axis: pd.Index) -> str:
    """Such as "'AR', 'ETS'", or "'AR' at horizons 1-3 and 'ETS' at horizon 2"."""
    return name_models(list(axis) if axis.nlevels > 1 else [(m, None) for m in axis])


def _ratios_text(values: Any) -> list[str]:
    """Ratios to three decimals, or to three digits where they are far from 1."""
    return [f"{v:.3f}" if 0.01 <= v < 100 else f"{v:.3g}" for v in values]
