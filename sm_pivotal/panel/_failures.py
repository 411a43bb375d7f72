"""The series of a panel that cannot be fitted."""

import pandas as pd

from ..tools._text import listing, quote
from ..tools._warnings import FailedSeriesWarning, warn


class Failures:
    """Records the series that cannot be fitted, or raises at the first.

    ``errors`` is the argument of ``fit_many`` that chooses between the two.
    """

    def __init__(self, names: pd.Index, errors: str) -> None:
        self.errors = errors
        self._names = names
        self._reasons: dict[int, str] = {}

    def add(self, position: int, error: Exception) -> None:
        """Take note that the series at a position has failed."""
        if self.errors == "raise":
            name = quote(self._names[position])
            raise type(error)(f"Series {name}: {error}") from None
        self._reasons[position] = str(error)

    def report(self, hint: str = "") -> dict[int, str]:
        """Warn once of all failures, and return their reasons by position."""
        reasons = dict(sorted(self._reasons.items()))
        if reasons:
            names = list(self._names[list(reasons)])
            first_reason = next(iter(reasons.values()))
            warn(
                f"{len(names):,} of {len(self._names):,} series could not be fitted: "
                f"{listing(names, 5)}. See .failures; the first "
                f"reason is: {first_reason}{hint}",
                FailedSeriesWarning,
            )
        return reasons
