"""What ``by_horizon`` forecasts: its checked arguments, and the words for them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..core._typing import Array
from ..core.inference._fit import Fit
from ..core.measures._horizons import naive_errors
from ..core.measures._measure import Measure
from ..core.prediction._targets import CUMULATIVE, SINGLE_VALUE, Target
from ..data._differences import Differences
from ..data._rows import Rows
from ..data._terms import Terms
from ..tools._checks import check_flag, check_integer
from ..tools._limits import MAX_HORIZONS
from ..tools._warnings import CalendarGapWarning, warn

IN_SAMPLE = (
    "These are in-sample figures for the best coefficients. A fitted model does worse "
    "on later data. The intervals are for the size of the error, and are not "
    "prediction intervals."
)


def choose_target(differences: Differences, cumulative: Any, levels: Any) -> Target:
    """The target that the arguments of ``by_horizon`` ask for."""
    cumulative = check_flag(cumulative, "cumulative")
    if not check_flag(levels, "levels"):
        return CUMULATIVE if cumulative else SINGLE_VALUE
    if cumulative:
        raise ValueError(
            "levels=True already sums the future differences, so it excludes "
            "cumulative=True. Pass one of them."
        )
    if not differences:
        raise ValueError(
            "levels=True undoes differences, and this fit took none. Give the "
            "estimator the series in levels, with diff=1 or seasonal_diff=1. If the "
            "series is stationary as it is, leave levels out."
        )
    return Target(differences.lags)


def warn_if_joined(rows: Iterable[Rows], levels: bool) -> tuple[str, ...]:
    """Warn that errors in levels are off where gaps were closed; return the text."""
    if not (levels and any(sample.joined for sample in rows)):
        return ()
    text = (
        "Rows without a difference were dropped, and the others joined. Each join acts "
        "as a lasting shift in the level, so the errors in levels can be far too "
        'large. Pass missing="pairwise" to the estimator, or fill the gaps first.'
    )
    warn(text, CalendarGapWarning)
    return (text,)


def check_horizons(horizons: Any, lag: int, nobs: int) -> int:
    """The longest horizon, which with the lags may span half of the sample."""
    why = f", so that with lag={lag} they span at most half of the sample"
    most = nobs // 2 - lag + 1
    if most > MAX_HORIZONS:
        most, why = MAX_HORIZONS, ""
    return check_integer(horizons, "horizons", 1, most, why)


def fit_for_horizons(fit: Fit, horizons: Any, lag: int) -> Fit:
    """The fit whose autocovariances reach the longest horizon from ``lag`` values."""
    nobs = fit.parts[0].terms[0].nobs
    return fit.with_nlags(lag + check_horizons(horizons, lag, nobs) - 1)


def naive_fpe(fit: Fit, fpe: Measure) -> Array:
    """The naive forecast's error, in the data's units, beside an error by horizon."""
    unit = fpe.unit(fit.parts[0].scale)
    return naive_errors(fit.moments[0], **fpe.arguments)[..., -1, :] * unit * unit


def differences_caution(differences: Differences | str, levels: bool) -> list[str]:
    """The sentence that opens results by horizon which are about differences."""
    if levels or not differences:
        return []
    return [
        f"These figures describe the differences ({differences}); for forecasts of the "
        "series itself, pass levels=True to by_horizon."
    ]


def scale_label(differences: object, levels: bool) -> str:
    """What a plot adds to the name of a measure, if there are differences."""
    if levels:
        return " in levels"
    return "\nof the differences" if differences else ""


def with_scale(measure: Measure, differences: Differences, levels: bool) -> Measure:
    """A measure whose label says whether it is about differences or about levels."""
    return replace(measure, label=measure.label + scale_label(differences, levels))


def describe_naive(terms: Terms, differences: Differences) -> str:
    """What the naive forecast is, for a sample with differences and these terms."""
    usual_names = {
        (1, 0): "the random walk",
        (0, 1): "the seasonal naive forecast",
        (1, 1): "the seasonal naive forecast, moved by the latest seasonal change",
    }
    name = usual_names.get(differences[:2])
    lead = "The naive forecast sets all future differences to"
    if not terms.rank:
        return f"{lead} zero" + (f", so it is {name}." if name else ".")
    if str(terms) == "constant":
        drifting = f", so it is {name}, with drift." if name else "."
        return f"{lead} their mean{drifting}"
    return f"{lead} what the terms ({terms}) give, and takes those terms as known."
