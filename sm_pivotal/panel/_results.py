"""The results of ``fit_many``, as tables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from ..core._inference import Inference
from ..core._measures import Measure
from ..core._methods import Settings
from ..core._typing import Array
from ..data import _arguments as check
from ..data._sample import Spec
from ..models._base import fit_checked, menu_of
from ..report._text import quote
from ..results._estimates import frame_columns
from ._split import Panel

_CORRECTIONS = (
    "bonferroni",
    "sidak",
    "holm",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
)


@dataclass(frozen=True)
class Chunk:
    """Series that went through the kernel together."""

    members: Array
    nobs: Array
    nlags: int
    settings: Settings
    inferences: dict[str, Inference]
    flags: Array  # the signs of nonstationarity, and then lags without an answer

    def __getitem__(self, measure: Measure) -> Inference:
        found = self.inferences[measure.base.name]
        return found.mirrored(measure) if measure.mirror_of else found


class PanelResults:
    """The outcome of ``fit_many``.

    ``results[name]`` gives a series' own results, with every method and plot.
    Iterating gives the names of the series that were fitted, in the data's order.

    Attributes
    ----------
    failures : dict
        For each series that could not be fitted, the reason.
    """

    def __init__(
        self,
        estimator: Any,
        panel: Panel,
        spec: Spec,
        chunks: list[Chunk],
        failures: dict[Hashable, str],
    ) -> None:
        self._estimator, self._panel, self._spec = estimator, panel, spec
        self._chunks, self.failures = chunks, failures
        self._menu = menu_of(estimator)
        # For each series: its chunk, its cohort, and its row in the cohort.
        self._places = np.full((len(panel.names), 3), -1)
        for i, chunk in enumerate(chunks):
            self._places[chunk.members, 0] = i
        for i, cohort in enumerate(panel.cohorts):
            self._places[cohort.members, 1] = i
            self._places[cohort.members, 2] = np.arange(len(cohort.members))
        self._fitted = self._places[:, 0] >= 0
        self._names = panel.names[self._fitted]

    def __repr__(self) -> str:
        return (
            f"<PanelResults of {self._estimator.__name__}: {len(self):,} series "
            f"fitted, {len(self.failures):,} failed>"
        )

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.failures:
            raise KeyError(
                f"Series {quote(name)} was not fitted. {self.failures[name]}"
            )
        if name not in self:
            raise KeyError(
                f"There is no series {quote(name)}; list(results) names them."
            )
        # Paths would outweigh the data, so a series' results are made on request.
        i, j, row = self._places[self._panel.names.get_loc(name)]
        chunk, cohort = self._chunks[i], self._panel.cohorts[j]
        table = cohort.table(row, name, self._panel.labelled)
        return fit_checked(
            self._estimator, table, chunk.nlags, self._spec, chunk.settings
        )

    @property
    def nobs(self) -> pd.Series:
        """The number of observations used, by series."""
        sizes = np.zeros(len(self._fitted), dtype=int)
        for chunk in self._chunks:
            sizes[chunk.members] = chunk.nobs
        return pd.Series(sizes[self._fitted], self._names, name="nobs")

    def summary_frame(
        self,
        alpha: float = 0.05,
        measure: str | None = None,
        *,
        simultaneous: bool = False,
    ) -> pd.DataFrame:
        """Estimates and intervals for every series and lag.

        Parameters
        ----------
        alpha : float
            One minus the coverage of each interval.
        measure : str, optional
            One of the estimator's measures; its default if None.
        simultaneous : bool
            Whether each series' intervals hold at all of its lags at once.

        Returns
        -------
        DataFrame
            ``estimate``, ``self_normalizer``, ``lower`` and ``upper``, indexed by
            series and lag.
        """
        alpha = check.check_alpha(alpha)
        simultaneous = check.check_flag(simultaneous, "simultaneous")
        kinds = dict.fromkeys(("estimate", "self_normalizer", "lower", "upper"), float)
        return self._table(
            self._menu.pick(measure),
            kinds,
            lambda i: frame_columns(i, alpha, simultaneous),
        )

    def test_relevant(
        self,
        delta: float,
        lag: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """Test for every series whether a measure lies beyond a threshold.

        Parameters
        ----------
        delta, lag, alpha, measure, alternative
            As in the results of one series.
        correction : str, optional
            A method of statsmodels' ``multipletests``, such as ``"holm"`` or
            ``"fdr_bh"``, applied over all rows of the table.

        Returns
        -------
        DataFrame
            ``estimate``, ``statistic``, ``pvalue``, ``reject`` and ``bound``, by
            series, and by lag if ``lag`` is None. A correction adds
            ``pvalue_adjusted``, which then decides ``reject``; ``bound`` stays that
            of the single test.
        """
        found, alpha = self._menu.pick(measure), check.check_alpha(alpha)
        delta, alternative = check.check_hypothesis(found, delta, alternative)
        if lag is not None:
            most = min((chunk.nlags for chunk in self._chunks), default=None)
            lag = check.check_integer(
                lag, "lag", found.first, most, ", which every series has"
            )
        table = self._tests(found, delta, alternative, alpha, lag, correction)
        return table if lag is None else table.droplevel("lag")

    def select_order(
        self,
        nu: float,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        correction: str | None = None,
    ) -> pd.DataFrame:
        """Find for every series how many lags explain a share of its variance.

        Parameters
        ----------
        nu, alpha, measure
            As in the results of one series.
        correction : str, optional
            As in ``test_relevant``, applied over all series and lags to the tests
            behind each column.

        Returns
        -------
        DataFrame
            ``order`` and ``certified_order`` by series; ``<NA>`` where no lag
            qualifies.
        """
        share = self._menu.share(measure)
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        orders = {}
        for column, side in ("order", "less"), ("certified_order", "greater"):
            reject = self._tests(share, nu, side, alpha, None, correction)["reject"]
            hits = reject.index[reject.to_numpy() == (side == "greater")]
            series, first = np.unique(hits.codes[0], return_index=True)
            lags = np.zeros(len(self), dtype=int)
            lags[series] = hits.get_level_values("lag")[first]
            orders[column] = pd.arrays.IntegerArray(lags, lags == 0)
        return pd.DataFrame(orders, self._names)

    def _tests(
        self,
        measure: Measure,
        delta: float,
        alternative: str,
        alpha: float,
        lag: int | None,
        correction: str | None,
    ) -> pd.DataFrame:
        def columns(inference: Inference) -> dict[str, Array]:
            decision = inference.test(delta, alternative, alpha)
            return {"estimate": inference.estimate, **vars(decision)}

        if correction is not None:
            check.check_choice(correction, "correction", _CORRECTIONS)
        kinds = dict.fromkeys(
            ("estimate", "statistic", "pvalue", "reject", "bound"), float
        )
        table = self._table(measure, kinds | {"reject": bool}, columns)
        if lag is not None:
            table = table[table.index.get_level_values("lag") == lag].copy()
        if correction is not None:
            table["reject"], table["pvalue_adjusted"] = self._correct(
                table["pvalue"].to_numpy(), alpha, correction
            )
        return table

    def _correct(
        self, pvalues: Array, alpha: float, method: str
    ) -> tuple[Array, Array]:
        if not len(pvalues):
            return pvalues > 0, pvalues
        chunk = self._chunks[0]
        floor = next(iter(chunk.inferences.values())).law.floor
        with np.errstate(divide="ignore"):
            smallest = np.full(len(pvalues), floor)
            if floor and not multipletests(smallest, alpha, method)[0].any():
                raise ValueError(
                    f"With reps={chunk.settings.reps} no p-value is small enough to "
                    f"survive {method!r} over {len(pvalues):,} tests. Raise reps, or "
                    'use correction="fdr_bh".'
                )
            reject, adjusted, *_ = multipletests(
                np.nan_to_num(pvalues, nan=1.0), alpha, method
            )
        return reject, np.where(np.isnan(pvalues), np.nan, adjusted)

    def _table(
        self,
        measure: Measure,
        kinds: dict[str, Any],
        compute: Callable[[Inference], dict[str, Array]],
    ) -> pd.DataFrame:
        """Each chunk's (series, lags) arrays, as columns in the data's order."""
        first = measure.first
        lengths = np.zeros(len(self._fitted), dtype=int)
        for chunk in self._chunks:
            lengths[chunk.members] = chunk.nlags + 1 - first
        starts, total = np.cumsum(lengths) - lengths, lengths.sum()
        columns = {name: np.empty(total, kind) for name, kind in kinds.items()}
        for chunk in self._chunks:
            rows = starts[chunk.members, None] + np.arange(chunk.nlags + 1 - first)
            for name, values in compute(chunk[measure]).items():
                columns[name][rows] = values
        index = pd.MultiIndex(
            [self._names, range(first, first + lengths.max())],
            [
                np.repeat(np.arange(len(self)), lengths[self._fitted]),
                np.arange(total) - np.repeat(starts, lengths),
            ],
            names=[self._names.name, "lag"],
            verify_integrity=False,
        )
        return pd.DataFrame(columns, index, copy=False)
