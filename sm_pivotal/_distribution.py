"""The law of the pivot W, as a SciPy distribution."""

import functools
from typing import Any

import numpy as np
from scipy import stats

from .core._typing import Array
from .core.inference._schemes import SCHEMES
from .core.laws._brownian import BrownianLaw
from .tools._checks import MAX_GRID, check_choice, check_integer


class _Pivot(stats.rv_continuous):
    # The law is symmetric about zero, so its upper tail gives the lower one too.
    law: BrownianLaw

    def _pdf(self, x: Array) -> Array:
        return self.law.pdf(x)

    def _sf(self, x: Array) -> Array:
        return self.law.sf(x)

    def _cdf(self, x: Array) -> Array:
        return self.law.sf(-x)

    def _isf(self, q: Array) -> Array:
        return self.law.quantiles(q)

    def _ppf(self, q: Array) -> Array:
        return -self.law.quantiles(q)

    def _stats(self) -> tuple[float | None, ...]:
        # The tails are those of Student's law with grid - 1 degrees of freedom, so only
        # moments of a lower order exist. None asks SciPy to compute one by integration.
        df = self.law.grid - 1
        mean = 0.0 if df > 1 else np.nan
        variance = None if df > 2 else np.inf
        skewness = 0.0 if df > 3 else np.nan
        kurtosis = None if df > 4 else np.nan
        return mean, variance, skewness, kurtosis


def pivot_distribution(grid: float = 20, normalizer: str = "l1") -> Any:
    """The limit law W of (estimate - truth) / self-normalizer.

    Parameters
    ----------
    grid : int or numpy.inf
        The number of grid points, from 2 to 1000. With ``"l1"``, ``numpy.inf``
        gives the continuous limit that the paper states.
    normalizer : {"l1", "l2", "range", "symmetric", "cosine"}
        The functional of the Brownian bridge in the denominator. Under ``"cosine"``
        the grid counts the cosines, and W is Student's t with as many degrees of
        freedom. ``"symmetric"`` has the law of ``"l1"``.

    Returns
    -------
    scipy.stats frozen distribution
        With ``cdf``, ``sf``, ``pdf``, ``ppf``, ``isf`` and ``rvs``.

    Notes
    -----
    W is B(1) / V(bridge), with the bridge on the same grid as the data's path.
    It is computed by deterministic quadrature at first use, and cached.

    Examples
    --------
    >>> import sm_pivotal as smp
    >>> print(f"{smp.pivot_distribution().ppf(0.975):.1f}")
    8.6
    """
    check_choice(normalizer, "normalizer", SCHEMES)
    if isinstance(grid, float) and grid == np.inf:
        if normalizer not in ("l1", "symmetric"):
            raise ValueError(
                "grid=np.inf needs normalizer='l1'. For the others, use a grid from "
                f"2 to {MAX_GRID}."
            )
        return _frozen(grid, normalizer)
    grid = check_integer(grid, "grid", 2, MAX_GRID)
    if SCHEMES[normalizer].linearized:
        return stats.t(grid)
    return _frozen(grid, normalizer)


@functools.lru_cache(maxsize=64)
def _frozen(grid: float, normalizer: str) -> Any:
    # Freezing builds a new instance of _Pivot, so the law is attached afterwards.
    frozen = _Pivot(name="pivot")()
    frozen.dist.law = SCHEMES[normalizer].law(grid)
    return frozen
