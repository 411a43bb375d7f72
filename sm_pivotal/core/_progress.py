"""How long work reports its progress, without the core knowing of any bar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

# Takes the steps of some work, their sizes and their unit, and yields the steps.
Progress = Callable[[Iterable[Any], Sequence[int], str], Iterator[Any]]


def no_progress(steps: Iterable[Any], sizes: Sequence[int], unit: str) -> Iterator[Any]:
    """The ``Progress`` that shows nothing."""
    return iter(steps)
