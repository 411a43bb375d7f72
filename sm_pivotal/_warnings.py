"""The package's warnings, issued at the caller's line."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class PivotalWarning(UserWarning):
    """Base class of the package's warnings."""


class NonstationarityWarning(PivotalWarning):
    """A series looks integrated, and the inference assumes that it is not."""


class CalendarGapWarning(PivotalWarning):
    """A regular calendar has periods absent, so some lags span more than one."""


class IndefiniteWarning(PivotalWarning):
    """Running matrices under ``method="paper"`` are not positive definite."""


class FailedSeriesWarning(PivotalWarning):
    """``fit_many`` could not fit some series, and lists them in ``failures``."""


class ARFitWarning(PivotalWarning):
    """An autoregression fitted by ``compare_ar`` did not converge."""


def warn(message: str, category: type[PivotalWarning]) -> None:
    """Warn at the first frame outside the package, however deep the call is."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
