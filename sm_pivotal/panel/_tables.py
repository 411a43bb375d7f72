"""From the arrays of each chunk to tables by series, in the data's order."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ..results._estimates import frame_columns
from ..tools._checks import check_alpha
from ._corrections import correct

_ESTIMATES = "estimate", "self_normalizer", "lower", "upper"
_TESTS = "estimate", "statistic", "pvalue", "reject", "bound"


class SeriesTables:
    """Lays out what was computed a chunk at a time.

    Parameters
    ----------
    every_name : Index
        The names of all series, the failed ones included.
    members : sequence of ndarray
        The positions among those of each chunk's series.

    Attributes
    ----------
    chunk : ndarray
        For each position, the chunk that has that series; -1 for none.
    fitted : ndarray
        For each position, whether some chunk has that series.
    names : Index
        The names of the series that were fitted.
    """

    def __init__(self, every_name: pd.Index, members: Sequence[Array]) -> None:
        self._members = members
        self.chunk = np.full(len(every_name), -1)
        for number, positions in enumerate(members):
            self.chunk[positions] = number
        self.fitted = self.chunk >= 0
        self.names = every_name[self.fitted]

    def __contains__(self, name: object) -> bool:
        # pandas also finds the first levels of a name in a MultiIndex, which name no
        # single series.
        nlevels = self.names.nlevels
        complete = nlevels == 1 or (isinstance(name, tuple) and len(name) == nlevels)
        return complete and name in self.names

    def gather(
        self, by_chunk: Iterable[Any], dtype: type = int, shape: tuple = ()
    ) -> Array:
        """Put the chunks' values into one array (fitted series, *shape).

        A chunk gives a value for each of its series, or one that all of them share.
        """
        by_series: Array = np.zeros((len(self.fitted), *shape), dtype=dtype)
        for positions, chunk_values in zip(self._members, by_chunk, strict=True):
            by_series[positions] = chunk_values
        return by_series[self.fitted]

    def estimates(
        self,
        measure: Measure,
        inferences: Sequence[Inference],
        alpha: float,
        simultaneous: bool,
    ) -> pd.DataFrame:
        """The table of ``summary_frame``, from each chunk's inference on a measure."""
        by_chunk = [
            frame_columns(inference, alpha, simultaneous) for inference in inferences
        ]
        return self._along_axis(measure, _ESTIMATES, by_chunk)

    def tests(
        self,
        measure: Measure,
        inferences: Sequence[Inference],
        delta: float,
        alternative: str,
        alpha: float,
        lag_or_horizon: int | None,
        correction: str | None,
    ) -> pd.DataFrame:
        """The table of ``test_relevant``, at one lag or horizon or at each."""
        alpha = check_alpha(alpha)
        by_chunk = []
        for inference in inferences:
            test = inference.test(delta, alternative, alpha)
            by_chunk.append({"estimate": inference.estimate, **vars(test)})
        table = self._along_axis(measure, _TESTS, by_chunk)
        if lag_or_horizon is not None:
            wanted = table.index.get_level_values(-1) == lag_or_horizon
            table = table[wanted].droplevel(-1)
        floor = inferences[0].law.floor if inferences else 0.0
        return correct(table, correction, alpha, floor)

    def _along_axis(
        self,
        measure: Measure,
        headings: Sequence[str],
        by_chunk: Sequence[Mapping[str, Array]],
    ) -> pd.DataFrame:
        """Each chunk's arrays (series, n), as columns by series and lag or horizon."""
        # A series has a row for each of its lags or horizons, and none if it failed.
        row_counts = np.zeros(len(self.fitted), dtype=int)
        for positions, arrays in zip(self._members, by_chunk, strict=True):
            row_counts[positions] = arrays["estimate"].shape[-1]
        first_rows = np.cumsum(row_counts) - row_counts

        nrows = row_counts.sum()
        columns = {
            name: np.empty(nrows, bool if name == "reject" else float)
            for name in headings
        }
        for positions, arrays in zip(self._members, by_chunk, strict=True):
            rows = first_rows[positions, None] + np.arange(arrays["estimate"].shape[-1])
            for name, values in arrays.items():
                columns[name][rows] = values
        index = self._index(measure, row_counts, first_rows)
        return pd.DataFrame(columns, index, copy=False)

    def _index(
        self, measure: Measure, row_counts: Array, first_rows: Array
    ) -> pd.MultiIndex:
        """The levels of the series' names, and then that of the lag or horizon."""
        if isinstance(self.names, pd.MultiIndex):
            name_levels = self.names.levels
            name_codes = self.names.codes
        else:
            name_levels = [self.names]
            name_codes = [np.arange(len(self.names))]
        row_codes = [np.repeat(codes, row_counts[self.fitted]) for codes in name_codes]
        axis_level = range(measure.first, measure.first + row_counts.max())
        axis_codes = np.arange(row_counts.sum()) - np.repeat(first_rows, row_counts)
        return pd.MultiIndex(
            [*name_levels, axis_level],
            [*row_codes, axis_codes],
            names=[*self.names.names, measure.axis],
            verify_integrity=False,
        )
