"""Which of a panel's series call for a warning about their values."""

from dataclasses import dataclass

import numpy as np

from ..core._typing import Array
from ..data._stationarity import SIGNS


@dataclass(frozen=True)
class SeriesFlags:
    """The flags of B series, which may be a chunk or the whole panel.

    Attributes
    ----------
    signs : ndarray
        The signs of nonstationarity and of outliers (5, B), in the order of ``SIGNS``.
        A series has one at most.
    end_effect : ndarray
        Whether the ends of the sample, or its gaps, put the error far off (B,).
    indefinite : ndarray
        Whether a matrix is indefinite, or a lag has no estimate (B,).
    """

    signs: Array
    end_effect: Array
    indefinite: Array

    @classmethod
    def cleared(cls, nseries: int) -> "SeriesFlags":
        """The flags of series that have drawn no warning yet."""
        return cls(
            signs=np.zeros((len(SIGNS), nseries), dtype=bool),
            end_effect=np.zeros(nseries, dtype=bool),
            indefinite=np.zeros(nseries, dtype=bool),
        )

    def fill(self, members: Array, chunk_flags: "SeriesFlags") -> None:
        """Copy a chunk's flags to the positions of its members."""
        self.signs[:, members] = chunk_flags.signs
        self.end_effect[members] = chunk_flags.end_effect
        self.indefinite[members] = chunk_flags.indefinite

    def has_sign(self, sign: str) -> Array:
        """Whether each series shows the sign that has this name in ``SIGNS``."""
        return self.signs[list(SIGNS).index(sign)]

    def sign_names(self) -> Array:
        """The name of each series' sign, or an empty text if it has none."""
        names = np.full(self.signs.shape[1], "", dtype=object)
        for sign in SIGNS:
            names[self.has_sign(sign)] = sign
        return names
