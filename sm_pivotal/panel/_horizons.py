"""The results of a panel by forecast horizon."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core.inference._inference import Inference
from ..core.measures._horizons import horizon_measures
from ..report import _canvas as canvas
from ..report._summary import Caption, Columns, fixed, wrap
from ..results._analysis import MeasureSet
from ..results._horizons import HorizonResults, error_roots, reach_of
from ..results._targets import (
    IN_SAMPLE,
    describe_naive,
    differences_caution,
    scale_label,
    warn_if_joined,
)
from ..tools import _checks as check
from ..tools._text import listing, percent, shorten
from ._by_series import BySeries
from ._chunks import Plan
from ._horizon_chunks import HorizonChunk, HorizonQuestion
from ._overview import failure_notes, span_of, variants
from ._tables import SeriesTables

# Only these measures' names, ranges and axis are used, which depend on neither the lag
# nor the target.
_MEASURES = MeasureSet.by_name(*horizon_measures(1, None))
_TITLE = "Predictability by horizon"


class PanelHorizonResults(BySeries):
    """How well each series of a panel is forecast further and further ahead.

    Returned by ``by_horizon`` of panel results. Tables are indexed by series and
    ``horizon``. The measures are ``"rsquared"`` (the default), ``"rfpe"`` and
    ``"fpe"``. ``results[name]`` gives a series' own results by horizon, and iterating
    gives the names.

    Attributes
    ----------
    cumulative, levels : bool
        As in the results of one series.
    failures : dict
        For each series that was not fitted, or is too short, the reason.
    """

    def __init__(
        self,
        plan: Plan,
        question: HorizonQuestion,
        chunks: list[HorizonChunk],
        faults: dict[int, str],
        flagged: pd.Series,
        results_of: Callable[[Hashable], Any],
    ) -> None:
        self._plan = plan
        self._question = question
        self._chunks = chunks
        self._results_of = results_of
        names = plan.panel.names
        self._tables = SeriesTables(names, [chunk.members for chunk in chunks])
        self._flagged = flagged[self._tables.fitted]
        self.cumulative = bool(question.cumulative)
        self.levels = bool(question.levels)
        rows = (layout.rows for layout in plan.layouts)
        self._cautions = warn_if_joined(rows, self.levels)
        self.failures = {
            names[position]: faults[position] for position in sorted(faults)
        }

    def __repr__(self) -> str:
        return wrap([f"{_TITLE} for {len(self):,} series", *self._statement(0.05)])

    def __getitem__(self, name: Hashable) -> HorizonResults:
        self._check_fitted(name)
        return self._results_of(name).by_horizon(**self._question._asdict())

    @property
    def nobs(self) -> pd.Series:
        """The number of observations used, by series."""
        positions = np.flatnonzero(self._tables.fitted).tolist()
        counts = [self._plan.layout_of(position).terms.nobs for position in positions]
        return pd.Series(counts, self._tables.names, int, name="nobs")

    @property
    def lag(self) -> pd.Series:
        """The number of past values that each forecast uses, by series."""
        lags = self._tables.gather(chunk.lag for chunk in self._chunks)
        return pd.Series(lags, self._tables.names, name="lag")

    def summary_frame(
        self,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimates and intervals for every series and horizon.

        Parameters
        ----------
        alpha : float
            One minus the coverage of each interval.
        measure : {"rsquared", "rfpe", "fpe"}, optional
            The default is the first.
        simultaneous : bool
            Whether each series' intervals hold at all of its horizons at once.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, indexed by
            series and horizon.
        """
        chosen = _MEASURES.pick(measure)
        inferences = self._inferences(chosen.name)
        return self._tables.estimates(chosen, inferences, alpha, simultaneous)

    def rmse_frame(
        self, alpha: float = 0.05, *, simultaneous: bool = False
    ) -> pd.DataFrame:
        """Each series' root mean squared error, beside that of its naive forecast.

        Parameters
        ----------
        alpha, simultaneous
            As in ``summary_frame``.

        Returns
        -------
        DataFrame
            ``estimate``, ``lower``, ``upper`` and ``naive``, by series and horizon.
        """
        errors = self.summary_frame(alpha, "fpe", simultaneous=simultaneous)
        naive_errors = self._tables.gather(
            (chunk.naive for chunk in self._chunks),
            dtype=float,
            shape=(self._question.horizons,),
        )
        return error_roots(errors.assign(naive=naive_errors.ravel()))

    def test_relevant(
        self,
        delta: float,
        horizon: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """Test for every series whether a measure lies beyond a threshold.

        Parameters
        ----------
        delta, horizon, alpha, measure, alternative
            As in the results of one series.
        correction : str, optional
            As in the panel's results by lag.

        Returns
        -------
        DataFrame
            As by lag: by series, and by horizon if ``horizon`` is None.
        """
        chosen = _MEASURES.pick(measure)
        delta, alternative = check.check_hypothesis(chosen, delta, alternative)
        if horizon is not None:
            horizon = check.check_integer(
                horizon, "horizon", 1, self._question.horizons
            )
        inferences = self._inferences(chosen.name)
        return self._tables.tests(
            chosen, inferences, delta, alternative, alpha, horizon, correction
        )

    def reach(self, nu: float, alpha: float = 0.05) -> pd.Series:
        """For each series, how far ahead an R-squared above ``nu`` is shown.

        Parameters
        ----------
        nu, alpha
            As in the results of one series.

        Returns
        -------
        Series
        """
        inferences = self._inferences("rsquared")
        reaches = (reach_of(inference, nu, alpha) for inference in inferences)
        return pd.Series(self._tables.gather(reaches), self._tables.names, name="reach")

    def summary(self, alpha: float = 0.05) -> Summary:
        """The spread of R-squared over the series, at each horizon.

        Parameters
        ----------
        alpha : float
            One minus the coverage of the intervals that are counted.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        layouts = self._plan.layouts
        settings = self._chunks[0].settings if self._chunks else None
        header = {
            "Differences": shorten(self._differences or "none"),
            "Terms": shorten(variants(layout.terms for layout in layouts)),
            "Series fitted": f"{len(self):,}",
            "Series failed": f"{len(self.failures):,}",
            "Observations": span_of(self.nobs),
            "Lags": span_of(self.lag),
            "Method": settings.name if settings else "",
            "Normalizer": settings.scheme.name if settings else "",
        }
        tables: list[Columns] = []
        if len(self):
            spread = self._spread(alpha)
            columns: Columns = [
                ("horizon", spread.index),
                ("median R-squared", fixed(spread["estimate"])),
                ("lower quartile", fixed(spread["lower"])),
                ("upper quartile", fixed(spread["upper"])),
                ("series above zero", spread["above_zero"]),
            ]
            tables.append(columns)
        caption = Caption("", 0, header, ())
        return caption.summary(_TITLE, tables, self._notes(), self._statement(alpha))

    def plot(self, *, ax: Any = None) -> Any:
        """Plot the median R-squared of the series by horizon, between its quartiles.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        self._check_plottable()
        ax = canvas.axes(ax)
        spread = self._spread(0.05)
        horizons = spread.index.to_numpy()
        canvas.band(
            ax, horizons, spread, "middle half of the series", line_label="median"
        )
        canvas.whole_ticks(ax)
        canvas.zero_line(ax)
        ylabel = "R-squared" + scale_label(self._differences, self.levels)
        return canvas.finish(ax, f"{len(self):,} series", "horizon", ylabel)

    @property
    def _differences(self) -> str:
        return variants(layout.rows.differences for layout in self._plan.layouts)

    def _inferences(self, name: str) -> list[Inference]:
        return [chunk.inferences[name] for chunk in self._chunks]

    def _spread(self, alpha: float) -> pd.DataFrame:
        """By horizon: R-squared's median and quartiles, and the intervals above 0."""
        table = self.summary_frame(alpha)
        estimates = table["estimate"].groupby(level=-1)
        columns = {
            "estimate": estimates.median(),
            "lower": estimates.quantile(0.25),
            "upper": estimates.quantile(0.75),
            "above_zero": (table["lower"] > 0).groupby(level=-1).sum(),
        }
        return pd.DataFrame(columns)

    def _statement(self, alpha: float) -> list[str]:
        """The conclusion in words, for the first and the last horizon."""
        if not len(self):
            return ["No series was fitted. See .failures."]
        spread = self._spread(alpha).loc[sorted({1, self._question.horizons})]
        medians = ", and ".join(
            f"{median} at horizon {horizon}"
            for median, horizon in zip(
                fixed(spread["estimate"]), spread.index, strict=True
            )
        )
        subject = "The median R-squared"
        if self.levels:
            subject = (
                "In levels, the median share of the naive forecast's mean squared "
                "error that the best linear forecast removes"
            )
        elif self.cumulative:
            subject += " for the sum of the next values"
        above_zero = spread["above_zero"].iloc[-1]
        return [
            *differences_caution(self._differences, self.levels),
            f"{subject} is {medians}.",
            f"At horizon {spread.index[-1]}, the {percent(1 - alpha)} interval lies "
            f"above zero for {above_zero:,} of {len(self):,} series.",
        ]

    def _notes(self) -> list[str]:
        notes = [
            "The quartiles are over the series. Their estimates are not adjusted for "
            "overfitting, which the intervals of summary_frame() allow for."
        ]
        if self.levels and self._plan.layouts:
            _, rows, terms = self._plan.layouts[0]
            notes += [
                describe_naive(terms, rows.differences),
                IN_SAMPLE,
                *self._cautions,
            ]
        if flagged := list(self._flagged.index[self._flagged]):
            notes.append(
                f"{len(flagged):,} series drew a warning, which the panel's info "
                f"marks: {listing(flagged, 5)}."
            )
        return notes + failure_notes(self.failures)
