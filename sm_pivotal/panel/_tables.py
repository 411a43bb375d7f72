"""A panel's series, and its tables by series and lag."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core._progress import Progress
from ..core._typing import Array
from ..core.inference._inference import Inference, select_orders
from ..core.measures._measure import Measure
from ..data._sample import SampleSpec
from ..results._estimates import frame_columns
from ..tools import _checks as check
from ..tools._text import quote
from ._chunks import Chunk, ChunkFit
from ._corrections import correct
from ._split import Panel


class PanelTables:
    """The fitted series, and their inference by series and lag."""

    def __init__(
        self,
        estimator: Any,
        panel: Panel,
        spec: SampleSpec,
        done: list[tuple[Chunk, ChunkFit]],
        marks: Array,
        faults: dict[int, str],
        run: Callable[[Sequence[Chunk], Sequence[Measure]], list],
        progress: Progress,
    ) -> None:
        self._estimator, self._panel, self._spec = estimator, panel, spec
        self._chunks, self._fits = [own[0] for own in done], [own[1] for own in done]
        self._marks, self._faults, self._run = marks, faults, run
        self._progress = progress
        self.failures = dict(
            zip(panel.names[list(faults)], faults.values(), strict=True)
        )
        self._measure_set = estimator._measure_set
        # For each series: its chunk, its group, and its row in the group.
        self._places = np.full((len(panel.names), 3), -1)
        for i, fitted in enumerate(self._fits):
            self._places[fitted.members, 0] = i
        for i, group in enumerate(panel.groups):
            self._places[group.members, 1] = i
            self._places[group.members, 2] = np.arange(len(group.members))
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
        levels = self._names.nlevels  # pandas would take a part of a name for it
        whole = levels == 1 or (isinstance(name, tuple) and len(name) == levels)
        return whole and name in self._names

    def __getitem__(self, name: Hashable) -> Any:
        if name in self.failures:
            raise KeyError(
                f"Series {quote(name)} was not fitted. {self.failures[name]}"
            )
        if name not in self:
            raise KeyError(
                f"There is no series {quote(name)}; list(results) names them."
            )
        # Keeping every series' full results would take more memory than the data.
        i, j, row = self._places[self._panel.names.get_loc(name)]
        chunk, group = self._chunks[i], self._panel.groups[j]
        table = group.table(row, name, self._panel.labelled)
        model = self._estimator._from_sample(self._spec.sample(table), chunk.nlags)
        return model._fit(chunk.settings)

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
            self._measure_set.pick(measure),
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
        found, alpha = self._measure_set.pick(measure), check.check_alpha(alpha)
        delta, alternative = check.check_hypothesis(found, delta, alternative)
        lag = self._shared_lag(lag, found.first)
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
        share = self._measure_set.share(measure)
        nu, alpha = check.check_nu(nu), check.check_alpha(alpha)
        # Past a series' own nlags, the target counts as ruled out.
        lags = np.array([chunk.nlags for chunk in self._chunks], dtype=int)
        lags = lags[self._places[self._fitted, 0], None]
        tested = np.arange(lags.max(initial=1)) < lags
        ruled_out, shown = ~tested, np.zeros_like(tested)
        for side, reject in ("less", ruled_out), ("greater", shown):
            reject[tested] = self._tests(
                share, nu, side, alpha, None, correction
            ).reject
        orders = np.column_stack(select_orders(ruled_out, shown))
        table = pd.DataFrame(orders, self._names, ["order", "certified_order"], "Int64")
        return table.mask(orders == 0)

    def _shared_lag(
        self, lag: int | None, first: int = 1, name: str = "lag"
    ) -> int | None:
        if lag is None:
            return None
        most = min((chunk.nlags for chunk in self._chunks), default=None)
        return check.check_integer(lag, name, first, most, ", which every series has")

    def _inferences(self, measure: Measure) -> list[Inference]:
        """Each chunk's inference on a measure, which is fitted now if need be."""
        if self._fits and measure.key not in self._fits[0].inferences:
            fresh = self._run(self._chunks, [measure.base])
            for fitted, (more, _) in zip(self._fits, fresh, strict=True):
                fitted.inferences.update(more.inferences)
        return [fitted[measure] for fitted in self._fits]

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

        kinds = dict.fromkeys(
            ("estimate", "statistic", "pvalue", "reject", "bound"), float
        )
        table = self._table(measure, kinds | {"reject": bool}, columns)
        if lag is not None:
            table = table[table.index.get_level_values("lag") == lag].copy()
        floor = self._fits[0][measure].law.floor if self._fits else 0.0
        return correct(table, correction, alpha, floor)

    def _table(
        self,
        measure: Measure,
        kinds: dict[str, Any],
        compute: Callable[[Inference], dict[str, Array]],
    ) -> pd.DataFrame:
        """Each chunk's (series, lags) arrays, as columns in the data's order."""
        first = measure.first
        lengths = np.zeros(len(self._fitted), dtype=int)
        for chunk, fitted in zip(self._chunks, self._fits, strict=True):
            lengths[fitted.members] = chunk.nlags + 1 - first
        starts, total = np.cumsum(lengths) - lengths, lengths.sum()
        columns = {name: np.empty(total, kind) for name, kind in kinds.items()}
        inferences = self._inferences(measure)
        for chunk, fitted, found in zip(
            self._chunks, self._fits, inferences, strict=True
        ):
            rows = starts[fitted.members, None] + np.arange(chunk.nlags + 1 - first)
            for name, values in compute(found).items():
                columns[name][rows] = values
        names, levels, codes = self._names, [self._names], [np.arange(len(self))]
        if isinstance(names, pd.MultiIndex):
            levels, codes = names.levels, names.codes
        index = pd.MultiIndex(
            [*levels, range(first, first + lengths.max())],
            [
                *(np.repeat(own, lengths[self._fitted]) for own in codes),
                np.arange(total) - np.repeat(starts, lengths),
            ],
            names=[*names.names, "lag"],
            verify_integrity=False,
        )
        return pd.DataFrame(columns, index, copy=False)
