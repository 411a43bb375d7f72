"""The types of arrays, and of a progress bar, which the core knows by type alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# Takes the steps of some work, their sizes and their unit, and yields the steps.
Progress = Callable[[Iterable[Any], Sequence[int], str], Iterator[Any]]


def no_progress(steps: Iterable[Any], sizes: Sequence[int], unit: str) -> Iterator[Any]:
    """The ``Progress`` that shows nothing."""
    return iter(steps)
