"""The package's warnings, issued at the caller's line."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class PivotalWarning(UserWarning):
    """Base class of the package's warnings."""


class NonstationarityWarning(PivotalWarning):
    """A series looks integrated or explosive, or varies only in a short stretch."""


class OutlierWarning(NonstationarityWarning):
    """Far values move the estimates, or hold most of a series' sum of squares."""


class LevelShiftWarning(NonstationarityWarning):
    """The level of a series shifts at some date, which looks like predictability."""


class EndEffectWarning(PivotalWarning):
    """The ends of the sample, or its gaps, put a Yule-Walker error far off."""


class CalendarGapWarning(PivotalWarning):
    """Periods are absent or times are irregular, so lags differ in their span."""


class TimeOrderWarning(PivotalWarning):
    """The labels leave in doubt whether the rows are one series in time order."""


class IndefiniteWarning(PivotalWarning):
    """An autocovariance matrix is indefinite, under ``"paper"`` or with gaps."""


class FailedSeriesWarning(PivotalWarning):
    """``fit_many`` could not fit some series, and lists them in ``failures``."""


class ARFitWarning(PivotalWarning):
    """An autoregression fitted by ``compare_ar`` did not converge."""


class ComparisonWarning(PivotalWarning):
    """The information criteria of the models in ``check_models`` cannot be compared."""


class SeasonWarning(PivotalWarning):
    """A model's residuals are autocorrelated at seasonal lags beyond those checked."""


class ForecastWarning(PivotalWarning):
    """A forecast looks shifted by a step, or one date decides its comparison."""


class LongRunWarning(PivotalWarning):
    """The work that is about to start will take more than five minutes."""


def warn(message: str, category: type[PivotalWarning]) -> None:
    """Warn at the first frame outside the package, however deep the call is."""
    frame = inspect.currentframe()
    stacklevel = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(message, category, stacklevel=stacklevel)
