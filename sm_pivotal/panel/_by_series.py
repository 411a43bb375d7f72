"""What the results of a panel share: they hold its series by name."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator

from statsmodels.iolib.summary import Summary

from ..tools._text import quote
from ._tables import SeriesTables


class BySeries(ABC):
    """Results that count, list and look up the series that were fitted."""

    failures: dict[Hashable, str]
    _tables: SeriesTables

    @abstractmethod
    def summary(self) -> Summary:
        """An overview of the series."""

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    def __len__(self) -> int:
        return len(self._tables.names)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._tables.names)

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def _check_fitted(self, name: Hashable) -> None:
        """Refuse a name that has no results."""
        if name in self.failures:
            raise KeyError(
                f"Series {quote(name)} was not fitted. {self.failures[name]}"
            )
        if name not in self:
            raise KeyError(
                f"There is no series {quote(name)}; list(results) names them."
            )

    def _check_plottable(self) -> None:
        """Refuse to plot a panel without series."""
        if not len(self):
            raise ValueError(
                "No series was fitted, so there is nothing to plot. See .failures."
            )
