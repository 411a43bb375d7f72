"""What the stand-ins share: values at every lag, and statsmodels' arguments."""

import functools
import numbers
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from scipy import signal
from statsmodels.tools.validation import bool_like
from statsmodels.tsa import stattools

from ..core._typing import Array
from ..core.autocovariance._running import gap_factors
from ..data._sample import Sample
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel
from ..report._summary import SHORT_SAMPLE
from ..tools._checks import check_integer
from ..tools._text import quote

Function = TypeVar("Function", bound=Callable)
Result = TypeVar("Result", bound=type)
# Our names for statsmodels' ways to treat missing values.
_MISSING = {"none": "raise", "conservative": "pairwise"}


def statsmodels_order(order: str, shared: int) -> Callable[[Function], Function]:
    """Let a function take positional arguments in statsmodels' ``order`` too.

    The first ``shared`` have the same place in both. A call that has only one more
    keeps our meaning for it, unless that is the name of a method.
    """

    def decorate(function: Function) -> Function:
        names = order.split()
        our_count = function.__code__.co_argcount

        @functools.wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            names_a_method = any(isinstance(value, str) for value in args[shared:])
            in_their_order = len(args) > our_count or names_a_method
            if not in_their_order or len(args) > len(names):
                return function(*args, **kwargs)
            positional = dict(zip(names, args, strict=False))
            _refuse_lags_as_flag(positional.get("adjusted"))
            return function(**positional, **kwargs)

        return cast(Function, call)

    return decorate


def _refuse_lags_as_flag(adjusted: Any) -> None:
    """statsmodels reads ``acf(x, 7)`` as ``adjusted=True``, which nobody means."""
    if isinstance(adjusted, numbers.Real) and float(adjusted) > 1:
        raise TypeError(
            f"adjusted must be True or False; got {quote(adjusted)}. For the largest "
            "lag, pass nlags=."
        )


def as_in_statsmodels(result: Result) -> Result:
    """statsmodels' class of this name and these fields, if the installed one has it.

    Its versions from 0.15 on return named tuples, which callers may check by type.
    """
    namesake = getattr(stattools, result.__name__, None)
    same = getattr(namesake, "_fields", None) == result._fields  # type: ignore[attr-defined]
    return cast(Result, namesake) if same else result


def lagged_sums(x: Array, y: Array, size: int) -> Array:
    """The sum over t of x[t] y[t - h], for each lag h below ``size``."""
    return signal.correlate(x, y)[len(y) - 1 :][:size]


def correlations(
    sample: Sample, a: int, b: int, size: int, other: Sample | None = None
) -> Array:
    """corr(a[t], b[t - h]) for h below size; b may be in an ``other`` sample."""
    first = sample.residuals
    second = (other or sample).residuals
    nobs = first.values.shape[1]
    covariances = lagged_sums(first.values[a], second.values[b], size) / nobs
    if (present := sample.terms.present) is not None:
        pairs = np.rint(lagged_sums(1.0 * present[a], 1.0 * present[b], size))
        covariances *= gap_factors(pairs, nobs - np.arange(len(covariances)))
    return covariances / (first.rms[a] * second.rms[b])


def complete(
    values: Array, limits: Array | None, factors: Any
) -> tuple[Array, Array | None]:
    """Apply the ``factors`` of ``adjusted=True``, and give every lag its limits.

    Past half of the sample the products are too few for an interval, so the limits
    there, which come as infinite, become -1 and 1.
    """
    values = values * factors
    if limits is None:
        return values, None
    widest = np.c_[np.minimum(values, -1), np.maximum(values, 1)]
    scaled = (limits.T * factors).T
    return values, np.where(np.isinf(limits), widest, scaled)


def plotted_lags(lags: Any, least: int | None) -> tuple[int | None, Array | None]:
    """The largest lag that ``lags`` asks for, and the lags if it lists them."""
    if not np.ndim(lags):
        return lags, None
    low = -(2**31) if least is None else least
    shown = np.array([check_integer(lag, "each lag", low) for lag in lags], dtype=int)
    if not shown.size:
        raise ValueError("lags is empty. Pass the largest lag, or the lags to show.")
    return max(int(np.abs(shown).max()), 1), shown


def default_plot_lags(nobs: int) -> int:
    """The largest lag of statsmodels' plots."""
    return min(int(np.ceil(10 * np.log10(nobs))), nobs // 2)


def translate_missing(kwargs: dict[str, Any]) -> None:
    """Replace statsmodels' name for a way to treat missing values by ours."""
    if isinstance(missing := kwargs.get("missing"), str):
        kwargs["missing"] = _MISSING.get(missing.lower(), missing.lower())


def wants_object(kwargs: dict[str, Any]) -> bool:
    """Take ``result_object`` out of the arguments, and say whether it is true."""
    return bool_like(kwargs.pop("result_object", None), "result_object")


def sharp_advice(nobs: int, resamples: bool) -> str | None:
    """What a plot says of large-sample intervals in a short sample, as summaries do."""
    if nobs >= SHORT_SAMPLE or resamples:
        return None
    return 'short sample: try method="sharp"'


def plot_stems(
    ax: Any,
    lags: Array,
    values: Array,
    limits: Array | None,
    level: ConfidenceLevel | None,
    ylabel: str,
    title: str | None,
    auto_ylims: bool = False,
    use_vlines: bool = True,
    vlines_kwargs: dict[str, Any] | None = None,
    xlabel: str = "lag",
    advice: str | None = None,
    **style: Any,
) -> Any:
    """The look of statsmodels' correlograms, with a shaded bar for each interval."""
    ax = canvas.axes(ax)
    colour = style.pop("c", None) or style.pop("color", "C0")
    if "ms" in style:
        style["markersize"] = style.pop("ms")
    marks = None if limits is None else canvas.excluding_zero(*limits.T)
    canvas.points(ax, lags, values, marks, color=colour, **style)
    if use_vlines:
        ax.vlines(lags, 0, values, **(vlines_kwargs or {"color": colour}))
    if limits is not None:
        lower, upper = limits.T
        shade = {"color": colour, "alpha": 0.3, "linewidth": 0}
        ax.bar(lags, upper - lower, 0.8, lower, label=str(level), **shade)
    canvas.zero_line(ax)
    canvas.whole_ticks(ax)
    if auto_ylims:
        ax.use_sticky_edges = False
        ax.autoscale()
    else:
        ax.set_ylim(-1.05, 1.05)
    return canvas.finish(ax, title, xlabel, ylabel, None if limits is None else advice)


def check_reach(estimates: str, wanted: int, most: int) -> None:
    """Raise if Burg's estimates are wanted past ``most``, the last lag of the fit."""
    if estimates == "burg" and wanted > most:
        raise ValueError(
            f'With estimates="burg", the largest lag is {most}; got {wanted}. Ask for '
            "fewer lags."
        )
