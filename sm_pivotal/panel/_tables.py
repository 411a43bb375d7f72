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
        levels = self.names.nlevels  # pandas would take a part of a name for it
        whole = levels == 1 or (isinstance(name, tuple) and len(name) == levels)
        return whole and name in self.names

    def gather(
        self, parts: Iterable[Any], kind: type = int, shape: tuple = ()
    ) -> Array:
        """A value for each series of each chunk."""
        values: Array = np.zeros((len(self.fitted), *shape), dtype=kind)
        for positions, part in zip(self._members, parts, strict=True):
            values[positions] = part
        return values[self.fitted]

    def estimates(
        self,
        measure: Measure,
        inferences: Sequence[Inference],
        alpha: float,
        simultaneous: bool,
    ) -> pd.DataFrame:
        """The table of ``summary_frame``, from each chunk's inference on a measure."""
        parts = [frame_columns(chunk, alpha, simultaneous) for chunk in inferences]
        return self._along_axis(measure, _ESTIMATES, parts)

    def tests(
        self,
        measure: Measure,
        inferences: Sequence[Inference],
        delta: float,
        alternative: str,
        alpha: float,
        place: int | None,
        correction: str | None,
    ) -> pd.DataFrame:
        """The table of ``test_relevant``, at one lag or horizon or at each."""
        alpha = check_alpha(alpha)
        parts = [
            {"estimate": chunk.estimate, **vars(chunk.test(delta, alternative, alpha))}
            for chunk in inferences
        ]
        table = self._along_axis(measure, _TESTS, parts)
        if place is not None:
            table = table[table.index.get_level_values(-1) == place].droplevel(-1)
        floor = inferences[0].law.floor if inferences else 0.0
        return correct(table, correction, alpha, floor)

    def _along_axis(
        self,
        measure: Measure,
        headings: Sequence[str],
        parts: Sequence[Mapping[str, Array]],
    ) -> pd.DataFrame:
        """Each chunk's arrays (series, n), as columns by series and lag or horizon."""
        widths = [part["estimate"].shape[-1] for part in parts]
        lengths = np.zeros(len(self.fitted), dtype=int)
        for positions, width in zip(self._members, widths, strict=True):
            lengths[positions] = width
        starts = np.cumsum(lengths) - lengths
        total = lengths.sum()
        columns = {
            name: np.empty(total, bool if name == "reject" else float)
            for name in headings
        }
        for positions, width, part in zip(self._members, widths, parts, strict=True):
            rows = starts[positions, None] + np.arange(width)
            for name, values in part.items():
                columns[name][rows] = values
        levels, codes = [self.names], [np.arange(len(self.names))]
        if isinstance(self.names, pd.MultiIndex):
            levels, codes = self.names.levels, self.names.codes
        index = pd.MultiIndex(
            [*levels, range(measure.first, measure.first + lengths.max())],
            [
                *(np.repeat(level, lengths[self.fitted]) for level in codes),
                np.arange(total) - np.repeat(starts, lengths),
            ],
            names=[*self.names.names, measure.axis],
            verify_integrity=False,
        )
        return pd.DataFrame(columns, index, copy=False)
