"""The self-normalizers: functionals of a centred path, whose grid axis is -2."""

from collections.abc import Callable

import numpy as np

from ._typing import Array

NORMALIZERS: dict[str, Callable[[Array], Array]] = {
    "l1": lambda path: np.abs(path).mean(axis=-2),
    "l2": lambda path: np.sqrt(np.square(path).mean(axis=-2)),
    "range": lambda path: np.ptp(path, axis=-2),
}
