"""What the stand-ins share: values at every lag, and statsmodels' arguments."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from scipy import signal

from ..core._typing import Array
from ..core.autocovariance._running import gap_factors
from ..data._sample import Sample
from ..report import _canvas as canvas
from ..report._canvas import ConfidenceLevel
from ..tools._checks import check_flag, check_integer

Function = TypeVar("Function", bound=Callable)
_MISSING = {"none": "raise", "conservative": "pairwise"}


def statsmodels_order(order: str, shared: int) -> Callable[[Function], Function]:
    """Let a function take positional arguments in statsmodels' ``order`` too.

    The first ``shared`` have the same place in both. A call that has only one more
    keeps our meaning for it, unless that is the name of a method.
    """

    def decorate(function: Function) -> Function:
        names, ours = order.split(), function.__code__.co_argcount

        @functools.wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            theirs = len(args) > ours or any(
                isinstance(own, str) for own in args[shared:]
            )
            if not theirs or len(args) > len(names):
                return function(*args, **kwargs)
            return function(**dict(zip(names, args, strict=False)), **kwargs)

        return cast(Function, call)

    return decorate


def correlations(
    sample: Sample, a: int, b: int, size: int, other: Sample | None = None
) -> Array:
    """corr(a[t], b[t - h]) for h below size; b may be in an ``other`` sample."""
    first, second = sample.residuals, (other or sample).residuals
    nobs, present = first.values.shape[1], sample.terms.present

    def sums(x: Array, y: Array) -> Array:
        return signal.correlate(x, y)[len(y) - 1 :][:size]

    values = sums(first.values[a], second.values[b]) / nobs
    if present is not None:
        pairs = np.rint(sums(1.0 * present[a], 1.0 * present[b]))
        values *= gap_factors(pairs, nobs - np.arange(len(values)))
    return values / (first.rms[a] * second.rms[b])


def complete(
    values: Array, limits: Array | None, factors: Any
) -> tuple[Array, Array | None]:
    """Apply the ``factors`` of ``adjusted=True``, and give every lag its limits.

    Past half of the sample the products are too few for an interval, so the limits
    there are -1 and 1.
    """
    values = values * factors
    if limits is None:
        return values, None
    widest = np.c_[np.minimum(values, -1), np.maximum(values, 1)]
    return values, np.where(np.isinf(limits), widest, (limits.T * factors).T)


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
        kwargs["missing"] = _MISSING.get(missing, missing)


def wants_object(kwargs: dict[str, Any]) -> bool:
    wanted = kwargs.pop("result_object", None)
    return wanted is not None and check_flag(wanted, "result_object")


def plot_stems(
    ax: Any,
    lags: Array,
    values: Array,
    limits: Array | None,
    level: ConfidenceLevel | None,
    what: str,
    title: str | None,
    auto_ylims: bool = False,
    use_vlines: bool = True,
    vlines_kwargs: dict[str, Any] | None = None,
    xlabel: str = "lag",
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
    return canvas.finish(ax, title, xlabel, what)


def check_reach(estimates: str, wanted: int, most: int) -> None:
    """Only the usual estimates go on past the lags that have intervals."""
    if estimates == "burg" and wanted > most:
        raise ValueError(
            f'With estimates="burg", the largest lag is {most}; got {wanted}. Ask for '
            "fewer lags."
        )
