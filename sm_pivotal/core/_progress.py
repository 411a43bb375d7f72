"""How long work reports its progress, without the core knowing of any bar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

# Takes the steps of some work and their sizes. It yields the steps, perhaps with a bar.
Progress = Callable[[Iterable[Any], Sequence[int]], Iterator[Any]]


def no_progress(steps: Iterable[Any], sizes: Sequence[int]) -> Iterator[Any]:
    """The ``Progress`` that shows nothing."""
    return iter(steps)
