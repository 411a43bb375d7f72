"""Methods: each is one record that names its schemes and its law."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from .._progress import Progress, no_progress
from ._calibration import BootstrapCalibration, Calibration
from ._cost import Cost
from ._schemes import COSINE, PAPER_SCHEMES, SCHEMES, Scheme
from ._sharp import SharpCalibration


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
    """The checked arguments of ``fit``."""

    method: Method
    scheme: Scheme
    grid: int
    reps: int
    seed: int
    progress: Progress = no_progress
    check_cost: Callable[[Cost], None] | None = None  # called before the work starts

    def cosines(self, nobs: int) -> int:
        """How many cosines the tests of zero use, whatever the normalizer."""
        return self.grid if self.scheme is COSINE else COSINE.default_grid(nobs)

    def resamples(self, nobs: int, coefficients: int) -> int:
        """How many resamples are drawn for forecasts with so many coefficients."""
        return self.method.calibration.count(self.reps, nobs, coefficients)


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
