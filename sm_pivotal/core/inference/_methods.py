"""The methods, the checked arguments of ``fit``, and what a fit will cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._typing import Progress, no_progress
from ..autocovariance._cosines import cosine_blocks
from ..autocovariance._running import FFT_LAGS
from ..measures._measure import Measure
from ._calibration import BootstrapCalibration, Calibration
from ._schemes import COSINE, PAPER_SCHEMES, SCHEMES, Scheme
from ._sharp import SharpCalibration

# Seconds for one multiplication in a large matrix product, and in NumPy's own loops.
_FAST = 2e-10
_SLOW = 1e-9


@dataclass(frozen=True, eq=False)
class Method:
    """What ``method=`` names.

    Attributes
    ----------
    name : str
    schemes : mapping
        By normalizer; the first is its default.
    calibration : Calibration
    advice : str or None
        A line for its summaries.
    """

    name: str
    schemes: Mapping[str, Scheme]
    calibration: Calibration = field(default_factory=Calibration)
    advice: str | None = None


@dataclass(frozen=True)
class Settings:
    """The checked arguments of ``fit``.

    Attributes
    ----------
    method : Method
    scheme : Scheme
    grid, reps, seed : int
    progress : Progress
    check_cost : callable or None
        It is called with the ``Cost`` before the work starts.
    reps_passed : bool
        False if ``reps`` is only the default, which a method may lower.
    """

    method: Method
    scheme: Scheme
    grid: int
    reps: int
    seed: int
    progress: Progress = no_progress
    check_cost: Callable[[Cost], None] | None = None
    reps_passed: bool = True

    @property
    def name(self) -> str:
        """The method, as a summary names it."""
        return self.method.name + ", Burg" * self.scheme.burg

    def cosines(self, nobs: int) -> int:
        """How many cosines the tests of zero use, whatever the normalizer."""
        return self.grid if self.scheme.linearized else COSINE.default_grid(nobs)

    def resamples(self, nobs: int, coefficients: int) -> int:
        """How many resamples are drawn for forecasts with so many coefficients."""
        calibration = self.method.calibration
        return calibration.count(self.reps, self.reps_passed, nobs, coefficients)


METHODS = {
    method.name: method
    for method in (
        Method(
            "stable",
            SCHEMES,
            advice='For results that you will report, use fit("sharp").',
        ),
        Method("paper", PAPER_SCHEMES, Calibration(corrects=False)),
        Method("bootstrap", SCHEMES, calibration=BootstrapCalibration()),
        Method("sharp", {COSINE.name: COSINE}, calibration=SharpCalibration()),
    )
}


class Cost(NamedTuple):
    """What some inference needs. Each figure is good to a factor of about three.

    Attributes
    ----------
    arrays, draws : float
        The bytes for the moments and forecasts of the samples, and for the resamples.
    seconds : float
        For the fits and their resamples.
    horizons : bool
        Whether the axis is the horizon, which then sets the largest lag.
    """

    arrays: float
    draws: float
    seconds: float
    horizons: bool


def cost_of(
    shape: tuple[int, ...],
    nlags: int,
    settings: Settings,
    measures: Sequence[Measure],
    resamples: int,
) -> Cost:
    """That of some measures in samples (..., d, N), with so many resamples of each."""
    batch = math.prod(shape[:-2])
    dim, nobs = shape[-2:]
    scheme = settings.scheme
    size = nlags + 1
    replicates = settings.grid + 1
    # The lags of a forecast by horizon, or else 0, and the largest system to solve.
    lag = max((measure.arguments.get("lag", 0) for measure in measures), default=0)
    solved = (lag + 1 if lag else size) * any(measure.solves for measure in measures)

    # The numbers that one sample holds. A horizon has coefficients of its own, and
    # several series have a filter for each lag.
    moments = replicates * size * dim**2
    forecasts = replicates * lag * dim**2 * (size + lag) if lag else 0
    filters = solved**2 * dim**2 * (dim > 1 and scheme.linearized)

    # The seconds for one sample: its lagged products, and then the recursions.
    exact = scheme.linearized and not cosine_blocks(nobs, settings.grid)
    never_by_fft = exact or scheme.can_be_indefinite
    passes = size if never_by_fft else min(size, FFT_LAGS)
    work = _FAST * nobs * passes * dim**2 * (replicates if exact or nobs < 1000 else 4)
    work += _SLOW * (replicates * solved**2 * dim**3 / min(dim, 4) + forecasts * dim)
    if scheme.burg:  # each lag passes over the errors again
        work += 4 * _SLOW * size * dim**2 * (nobs + (dim > 1) * replicates * size * dim)
        moments += nobs * dim**2
    work += 4 * _SLOW * filters * solved * dim

    arrays = 8.0 * batch * (4 * moments + 3 * forecasts + (2 + min(dim, 20)) * filters)
    draws = 8.0 * 12 * resamples * size * len(measures)
    return Cost(arrays, draws, batch * (resamples + 1) * work, bool(lag))
