"""The measures that a kind of results offers to ``measure=``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..core.measures._by_lag import MEASURES
from ..core.measures._measure import Measure
from ..tools._checks import check_choice
from ..tools._text import listing


@dataclass(frozen=True)
class MeasureSet:
    """The measures that some results offer, by name, and their default."""

    measures: Mapping[str, Measure]
    default: str

    @classmethod
    def of(cls, default: str, *names: str) -> MeasureSet:
        """From the names of measures by lag."""
        return cls({name: MEASURES[name] for name in names}, default)

    @classmethod
    def by_name(cls, *measures: Measure) -> MeasureSet:
        """From measures, of which the first is the default."""
        return cls({measure.name: measure for measure in measures}, measures[0].name)

    def pick(self, name: Any) -> Measure:
        """The measure that ``measure=`` names."""
        name = self.default if name is None else name
        return self.measures[check_choice(name, "measure", self.measures)]

    def share(self, name: Any) -> Measure:
        """The share explained that an order rule on that measure concerns."""
        measure = self.pick(name)
        if measure.share is None:
            others = [name for name, m in self.measures.items() if m.share]
            way = f"measure must be one of {listing(others)}"
            raise ValueError(
                f"nu is a share explained, and {measure.name!r} is no share. For an "
                f"order, {way if others else 'use PivotalFPE or PivotalPACF'}."
            )
        return MEASURES[measure.share].of(measure.series)

    def about(self, series: int) -> MeasureSet:
        """The same measures of one series."""
        return MeasureSet(
            {k: m.of(series) for k, m in self.measures.items()}, self.default
        )
