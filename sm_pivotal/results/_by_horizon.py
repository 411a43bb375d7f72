"""What all estimates by forecast horizon share."""

from __future__ import annotations

from typing import Any

from ..core.inference._fit import Fit
from ..tools._checks import check_integer
from ..tools._limits import MAX_HORIZONS
from ._derived import DerivedEstimates
from ._relevance_test import RelevanceTest


class ByHorizon(DerivedEstimates):
    """Estimates whose axis is the horizon."""

    def test_relevant(
        self,
        delta: float,
        horizon: int | None = None,
        *,
        alpha: float = 0.05,
        measure: str | None = None,
        alternative: str | None = None,
    ) -> RelevanceTest:
        """Test whether a measure lies beyond a threshold.

        Parameters
        ----------
        delta : float
            The threshold, on the scale of ``measure``.
        horizon : int, optional
            The horizon to test; each if None.
        alpha, measure, alternative
            As in the results by lag.

        Returns
        -------
        RelevanceTest
        """
        options: dict[str, Any] = {"measure": measure, "alternative": alternative}
        return super().test_relevant(delta, horizon, alpha=alpha, **options)


def fit_for_horizons(fit: Fit, horizons: Any, lag: int) -> Fit:
    """The fit whose autocovariances reach the longest horizon from ``lag`` values."""
    why = f", so that with lag={lag} they span at most half of the sample"
    most = fit.parts[0].terms[0].nobs // 2 - lag + 1
    if most > MAX_HORIZONS:
        most, why = MAX_HORIZONS, ""
    return fit.with_nlags(lag + check_integer(horizons, "horizons", 1, most, why) - 1)
