"""Checks of the arguments of ``fit``."""

from typing import Any

import numpy as np

from ..core.inference._methods import METHODS, Settings
from ..core.inference._schemes import SCHEMES
from ..tools._checks import MAX_GRID, check_choice, check_integer
from ..tools._jobs import progress_bar
from ..tools._limits import MAX_REPS, check_cost
from ..tools._text import listing, quote


def check_settings(
    nobs: int,
    method: Any,
    normalizer: Any,
    grid: Any,
    reps: Any,
    seed: int,
    gaps: bool = False,
    progress: Any = False,
) -> Settings:
    """The arguments of ``fit``; ``gaps`` is for ``missing="pairwise"``."""
    found = METHODS[check_choice(method, "method", METHODS)]
    allowed = [name for name, s in found.schemes.items() if s.gaps or not gaps]
    if normalizer is not None:
        check_choice(normalizer, "normalizer", SCHEMES)
    if gaps and (not allowed or normalizer not in (None, *allowed)):
        raise ValueError(
            'missing="pairwise" needs normalizer="cosine", since running estimates '
            'with gaps need not exist. Use fit("sharp"), or "stable" or "bootstrap" '
            "with their default normalizer."
        )
    if normalizer not in (None, *allowed):
        hosts = [name for name, m in METHODS.items() if normalizer in m.schemes]
        raise ValueError(
            f"method={method!r} has no normalizer={normalizer!r}. It takes "
            f"{listing(allowed)}; {normalizer!r} goes with the methods "
            f"{listing(hosts)}."
        )
    scheme = found.schemes[normalizer or allowed[0]]
    if grid is None:
        grid = scheme.default_grid(nobs)
    grid = check_integer(grid, "grid", 2, min(nobs, MAX_GRID))
    reps = check_integer(check_integer(reps, "reps", 19), "reps", 19, MAX_REPS)
    return Settings(found, scheme, grid, reps, seed, progress_bar(progress), check_cost)


def draw_seed(method: Any, rng: Any) -> int:
    """The seed of the resamples. Other methods leave a Generator as it is."""
    calibration = METHODS[check_choice(method, "method", METHODS)].calibration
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
