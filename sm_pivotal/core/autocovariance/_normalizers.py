"""The self-normalizers of a centred path, whose grid axis is -2."""

from collections.abc import Callable

import numpy as np

from .._typing import Array


def _l1(path: Array) -> Array:
    return np.abs(path).sum(axis=-2) / path.shape[-2]


def _l2(path: Array) -> Array:
    return np.sqrt(np.square(path).mean(axis=-2))


def _range(path: Array) -> Array:
    return np.ptp(path, axis=-2)


NORMALIZERS: dict[str, Callable[[Array], Array]] = {
    "l1": _l1,
    "l2": _l2,
    "range": _range,
}
