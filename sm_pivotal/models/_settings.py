"""Checks of the arguments of ``fit``."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.inference._calibration import Calibration
from ..core.inference._methods import METHODS, Method, Settings
from ..core.inference._schemes import BURG, ESTIMATES, SCHEMES, Scheme
from ..data._sample import SampleSpec
from ..tools._batches import progress_bar
from ..tools._checks import MAX_GRID, check_choice, check_integer
from ..tools._limits import MAX_REPS, check_cost
from ..tools._text import listing, quote


class _DefaultReps(int):
    """The default of ``reps``. Its type tells it from the same number when passed."""


DEFAULT_REPS: int = _DefaultReps(999)


def fit_settings(
    gaps: bool = False,
    method: Any = "stable",
    normalizer: Any = None,
    grid: Any = None,
    reps: Any = DEFAULT_REPS,
    rng: Any = None,
    progress: Any = None,
    estimates: Any = "yule-walker",
) -> Callable[[int], Settings]:
    """From the arguments of ``fit``, a call that gives the settings for N observations.

    ``gaps`` is for ``missing="pairwise"``. The seed is drawn once, for all samples.
    """
    chosen = METHODS[check_choice(method, "method", METHODS)]
    scheme = _choose_scheme(chosen, normalizer, estimates, gaps)
    reps_passed = not isinstance(reps, _DefaultReps)
    reps = check_integer(check_integer(reps, "reps", 19), "reps", 19, MAX_REPS)
    seed = _draw_seed(chosen.calibration, rng)
    bar = progress_bar(progress)

    def settings_for(nobs: int) -> Settings:
        points = scheme.default_grid(nobs) if grid is None else grid
        points = check_integer(points, "grid", 2, min(nobs, MAX_GRID))
        return Settings(
            chosen, scheme, points, reps, seed, bar, check_cost, reps_passed
        )

    return settings_for


# The arguments that fit_many and the stand-ins pass on to the estimator, and to its
# fit.
DATA_ARGUMENTS = tuple(inspect.signature(SampleSpec).parameters)
FIT_ARGUMENTS = tuple(inspect.signature(fit_settings).parameters)[1:]


def _choose_scheme(
    method: Method, normalizer: Any, estimates: Any, gaps: bool
) -> Scheme:
    """The scheme that the arguments name, if their combination has a meaning."""
    burg = ESTIMATES[check_choice(estimates, "estimates", ESTIMATES)].burg
    if normalizer is not None:
        check_choice(normalizer, "normalizer", SCHEMES)
    needs_cosines = gaps or burg
    allowed = [
        name
        for name, scheme in method.schemes.items()
        if scheme.linearized or not needs_cosines
    ]
    if allowed and normalizer in (None, *allowed):
        return BURG if burg else method.schemes[normalizer or allowed[0]]
    if needs_cosines:
        asked = 'missing="pairwise"' if gaps else 'estimates="burg"'
        cause = "with gaps" if gaps else "from few rows"
        raise ValueError(
            f'{asked} needs normalizer="cosine", since running estimates {cause} need '
            'not exist. Use fit("sharp"), or "stable" or "bootstrap" with their '
            "default normalizer."
        )
    hosts = [name for name, other in METHODS.items() if normalizer in other.schemes]
    raise ValueError(
        f"method={method.name!r} has no normalizer={normalizer!r}. It takes "
        f"{listing(allowed)}; {normalizer!r} goes with the methods {listing(hosts)}."
    )


def _draw_seed(calibration: Calibration, rng: Any) -> int:
    """The seed of the resamples. Other methods leave a Generator as it is."""
    if calibration.resampler is None:
        return 0
    if rng is None:
        rng = calibration.seed
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a non-negative whole number or a numpy Generator; "
            f"got {quote(rng)}."
        ) from None
