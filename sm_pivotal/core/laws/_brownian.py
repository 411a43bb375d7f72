"""The limit law W = B(1) / V(bridge) of the running normalizers, by quadrature."""

import functools

import numpy as np
from scipy import fft, special
from scipy.interpolate import CubicSpline
from scipy.stats import qmc

from .._typing import Array
from ..autocovariance._running import NORMALIZERS
from ._law import LimitLaw

_NODES = 250
_CHUNK = 512
_LEADING = 49  # sine components that get quasi-random coordinates
_TILT = 200.0  # about the square of the 99.5% point of W


class BrownianLaw(LimitLaw):
    """The law of W, as a spline of its log tail against asinh(w).

    Quantiles invert that same spline, so that p-values and bounds agree.
    """

    def __init__(self, grid: float, normalizer: str) -> None:
        knots = np.concatenate([np.arange(0, 5, 0.025), np.arange(5, 16, 0.1)])
        tails = np.append(0.5, brownian_tail(np.sinh(knots[1:]), grid, normalizer))
        representable = tails > 1e-290
        self._knots = knots[representable]
        self._logs = np.log(tails[representable])
        self._spline = CubicSpline(self._knots, self._logs)
        # Past the last knot the tail is a power of w, a line on this scale.
        self._slope = np.diff(self._logs[-2:])[0] / np.diff(self._knots[-2:])[0]
        self._quantile = functools.lru_cache(64)(self.quantiles)
        self.grid = grid
        self.normalizer = normalizer

    def __reduce__(self) -> tuple[object, tuple[float, str]]:
        return brownian_law, (self.grid, self.normalizer)

    def _log_tail(self, u: Array) -> Array:
        inside = np.minimum(u, self._knots[-1])
        return self._spline(inside) + self._slope * (u - inside)

    def _log_slope(self, u: Array) -> Array:
        last = self._knots[-1]
        return np.where(u < last, self._spline(np.minimum(u, last), 1), self._slope)

    def pdf(self, t: Array) -> Array:
        u = np.arcsinh(np.abs(t))
        return -np.exp(self._log_tail(u)) * self._log_slope(u) / np.hypot(1, t)

    def quantiles(self, alpha: Array | float) -> Array:
        """Upper quantiles, by Newton's method."""
        target = np.log(np.minimum(alpha, 1 - np.asarray(alpha)))
        u = np.interp(-target, -self._logs, self._knots)
        for _ in range(4):
            u = u - (self._log_tail(u) - target) / self._log_slope(u)
        return np.sign(0.5 - np.asarray(alpha)) * np.sinh(u)

    def sf(self, t: Array) -> Array:
        tail = np.exp(self._log_tail(np.arcsinh(np.abs(t))))
        return np.where(t < 0, 1 - tail, tail)

    def isf(self, alpha: float) -> Array:
        return self._quantile(alpha)


@functools.lru_cache(maxsize=64)
def brownian_law(grid: float, normalizer: str) -> BrownianLaw:
    """The law of W, computed once for each grid and normalizer."""
    return BrownianLaw(grid, normalizer)


def brownian_tail(w: Array, grid: float, normalizer: str) -> Array:
    """P(W > w) for positive w."""
    if np.isinf(grid):
        scales, weights = continuous_mixture()
        return special.ndtr(-w[:, None] * scales) @ weights
    if exact_tail := _EXACT_TAILS.get(normalizer):
        return exact_tail(w, int(grid))
    scales, weights = _scale_mixture(int(grid), normalizer)
    return special.stdtr(grid - 1, -w[:, None] * scales) @ weights


def _scale_mixture(grid: int, normalizer: str) -> tuple[Array, Array]:
    """Scales s and weights p with P(W <= w) = sum of p * T_{grid-1}(w * s).

    V is homogeneous of degree one. With the bridge written as L z, and z as radius
    times direction, W is a Student variable divided by a function of the direction.
    """
    sd = 0.5 / (np.sqrt(grid) * np.sin(np.pi * np.arange(1, grid) / (2 * grid)))
    lead = min(grid - 1, _LEADING)
    loadings = _bridge(np.eye(grid - 1, lead) * sd[:lead])
    rest, rest_radius = _fine_components(sd, lead)
    # Importance sampling: half of the points favour flat bridges, which give large W.
    shrink = 1 / (1 + _TILT * sd[:lead] ** 2 / grid)
    points = qmc.Sobol(lead, scramble=False).random_base2(16 if grid <= 32 else 15)
    points += 0.5 / len(points)
    z = special.ndtri(points, out=points).T
    z[:, z.shape[1] // 2 :] *= np.sqrt(shrink)[:, None]
    chunks = z.shape[1] // _CHUNK
    rest_radius = np.tile(rest_radius, chunks)
    radius = np.einsum("kn,kn->n", z, z) + rest_radius
    stretched = np.einsum("k,kn,kn->n", 1 / shrink, z, z) + rest_radius
    weights = special.expit(
        (np.log(shrink).sum() + (grid - 1) * np.log(stretched / radius)) / 2
    )
    functional = NORMALIZERS[normalizer]
    parts = np.split(z.astype(np.float32), chunks, axis=1)
    size = np.concatenate([functional(loadings @ part + rest) for part in parts])
    return _compress(size * np.sqrt((grid - 1) / radius), weights)


def continuous_mixture() -> tuple[Array, Array]:
    """Nodes and weights for the integral of the absolute Brownian bridge.

    Its distribution function is the Airy series of Johnson and Killeen (1983).
    """
    edges = np.geomspace(0.02, 3.0, 1201)
    roots = (-special.ai_zeros(60)[1] / 2 ** (1 / 3)) ** -1.5
    t = edges[:, None] * roots
    airy = special.airy((3 * t) ** (-4 / 3))[0]
    terms = roots * (9 / t) ** (1 / 3) * np.exp(-2 / (27 * t**2)) * airy
    mass = np.diff(np.sqrt(np.pi / 2) * terms.sum(axis=1)).clip(0)
    return np.sqrt(edges[1:] * edges[:-1]), mass / mass.sum()


def _range_tail(w: Array, grid: int) -> Array:
    """The range is too rough for quasi-random points, and has an exact route.

    A bridge of range R fits into a strip of width r from a set of starting points
    of length (r - R)+. So E(r - R)+ is the trace of the grid-th power of the
    Gaussian step kernel on that strip, over the density of returning to the start.
    Two integrations by parts turn it into E Phi(-w R).
    """
    step = 0.05
    widths = np.exp(np.arange(-22, 7, step))
    inner = widths[widths < 3.6]  # R exceeds this with probability 1e-9
    excess = np.empty_like(widths)
    spans = inner * np.sqrt(grid)
    sizes = 8 * np.ceil(spans / 4 + 1).astype(int)
    for size in np.unique(sizes):
        nodes, weights = special.roots_legendre(size)
        half = spans[sizes == size, None, None] / 2
        kernel = np.exp(-((half * (nodes[:, None] - nodes)) ** 2) / 2)
        kernel *= half * np.sqrt(np.outer(weights, weights) / (2 * np.pi))
        traces = np.sum(np.linalg.eigvalsh(kernel).clip(0) ** grid, axis=1)
        excess[np.flatnonzero(sizes == size)] = np.sqrt(2 * np.pi) * traces
    excess[len(inner) :] = excess[len(inner) - 1] + widths[len(inner) :] - inner[-1]
    z = w[:, None] * widths
    return w * (z**2 * np.exp(-(z**2) / 2) @ excess) * step / np.sqrt(2 * np.pi)


# The normalizers whose law needs no quasi-random points.
_EXACT_TAILS = {"range": _range_tail}


def _bridge(components: Array) -> Array:
    """Bridge values at the grid points, the closing zero included."""
    values = fft.dst(components, type=1, axis=0, norm="ortho")
    return np.vstack([values, np.zeros(values.shape[1])]).astype(np.float32)


def _fine_components(sd: Array, lead: int) -> tuple[Array, Array]:
    """Paths made of the sine components after ``lead``, and their squared radii.

    These components barely change V, so one stratified set serves every chunk.
    """
    z = np.zeros((len(sd), _CHUNK))
    radius = np.zeros(_CHUNK)
    if len(sd) > lead:
        fine = np.random.default_rng(0).standard_normal(z[lead:].shape)
        radius = special.chdtri(len(fine), (np.arange(_CHUNK) + 0.5) / _CHUNK)
        z[lead:] = fine * np.sqrt(radius) / np.linalg.norm(fine, axis=0)
    return _bridge(z * sd[:, None]), radius


def _compress(scales: Array, weights: Array) -> tuple[Array, Array]:
    """Replace the scales in each narrow geometric bin by their weighted mean."""
    logs = np.log(scales)
    bins = ((logs - logs.min()) * _NODES / max(np.ptp(logs), 1e-3)).astype(int)
    mass = np.bincount(bins, weights)
    used = mass > 0
    nodes = np.bincount(bins, weights * scales)[used] / mass[used]
    return nodes, mass[used] / mass.sum()
