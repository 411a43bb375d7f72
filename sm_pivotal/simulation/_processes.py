"""The processes of the paper and of the calibration design."""

import json
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import linalg, signal
from statsmodels.tsa.arima_process import arma_acovf

from ..core._typing import Array
from ..core.measures._by_lag import MEASURES
from ..core.moments._moments import Moments
from ..core.prediction._var import burn_in, simulate, var_acov

_GARCH = 0.05, 0.15, 0.80
_BURN_IN = 300  # 0.95 ** 300 is 2e-7


class Process(ABC):
    """A stationary process with mean zero."""

    nobs: int | None = None  # its own length, if it has one
    lags: tuple[int, ...] | None = None  # at which it is studied, if not the usual ones

    @abstractmethod
    def acov(self, nlags: int) -> Array:
        """Its autocovariances (nlags + 1, d, d)."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, runs: int, nobs: int) -> Array:
        """Independent samples (runs, d, nobs)."""

    def truth(self, measure: str, nlags: int) -> Array:
        """A measure's true values at lags 1 to nlags."""
        return MEASURES[measure].value(Moments.of_process(self.acov(nlags)))[-nlags:]


@dataclass(frozen=True)
class Arma(Process):
    """X[t] = sum of ar[i] X[t - 1 - i] + sum of ma[j] noise[t - j]."""

    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = (1.0,)
    noise: str = "normal"
    garch: tuple[float, float, float] = _GARCH

    @property
    def _polynomial(self) -> Array:
        return np.append(1.0, np.negative(self.ar))

    def acov(self, nlags: int) -> Array:
        return arma_acovf(self._polynomial, np.array(self.ma), nlags + 1)[:, None, None]

    def sample(self, rng: np.random.Generator, runs: int, nobs: int) -> Array:
        shocks = _noise(rng, self.noise, (runs, 1, nobs + _BURN_IN), self.garch)[:, 0]
        return signal.lfilter(self.ma, self._polynomial, shocks)[
            :, None, _BURN_IN:
        ].copy()


class Fitted(Arma):
    """An ARMA model of a real series, driven by that series' own residuals.

    They are read round in a circle and get random signs, which keeps their volatility.
    That nearly fixes the sum of squares, so ``fpe`` needs ``independent`` draws.
    """

    def __init__(self, model: dict, lags: tuple[int, ...], independent: bool) -> None:
        super().__init__(tuple(np.negative(model["ar"][1:])), tuple(model["ma"]))
        self.shocks = model["shocks"] / np.sqrt(np.mean(np.square(model["shocks"])))
        self.nobs = len(self.shocks)
        self.lags = lags
        self.independent = independent

    def sample(self, rng: np.random.Generator, runs: int, nobs: int) -> Array:
        size = runs, 1, nobs + 500
        rows = rng.integers(len(self.shocks), size=size)
        if not self.independent:
            rows = (rows[..., :1] + np.arange(size[2])) % len(self.shocks)
        shocks = self.shocks[rows] * rng.choice([-1, 1], size)
        return signal.lfilter(self.ma, self._polynomial, shocks)[..., -nobs:].copy()


@dataclass(frozen=True)
class Squared(Process):
    """The square of a Gaussian process, whose autocovariances are twice the squares."""

    inner: Arma

    def acov(self, nlags: int) -> Array:
        return 2 * self.inner.acov(nlags) ** 2

    def sample(self, rng: np.random.Generator, runs: int, nobs: int) -> Array:
        return self.inner.sample(rng, runs, nobs) ** 2 - self.inner.acov(0)[0, 0, 0]


@dataclass(frozen=True)
class Var(Process):
    """A VAR with coefficients (p, d, d), whose noises have unit variances."""

    coefs: Array
    correlation: float = 0.0
    noise: str = "normal"

    @property
    def _covariance(self) -> Array:
        return self.correlation + (1 - self.correlation) * np.eye(self.coefs.shape[1])

    def acov(self, nlags: int) -> Array:
        return var_acov(self.coefs, self._covariance, nlags)

    def sample(self, rng: np.random.Generator, runs: int, nobs: int) -> Array:
        burn = 2 * burn_in(self.coefs) + _BURN_IN * ("garch" in self.noise)
        shocks = _noise(rng, self.noise, (runs, self.coefs.shape[1], nobs + burn))
        return simulate(self.coefs, np.linalg.cholesky(self._covariance) @ shocks, nobs)


def _noise(
    rng: np.random.Generator,
    kind: str,
    size: tuple[int, int, int],
    garch: tuple = _GARCH,
) -> Array:
    """White noise (runs, d, n) of unit variance. Series share a GARCH volatility."""
    if kind in ("t(5)", "t(3)"):
        df = int(kind[2])
        return rng.standard_t(df, size) * np.sqrt((df - 2) / df)
    if kind == "skewed":
        return rng.standard_exponential(size) - 1
    if kind == "bilinear":  # uncorrelated, but predictable by a nonlinear forecast
        base = rng.standard_normal((*size[:2], size[2] + 2))
        return (base[..., 2:] + 0.8 * base[..., 1:-1] * base[..., :-2]) / np.sqrt(1.64)
    shocks = rng.standard_normal(size)
    if kind == "garch":
        _cluster(shocks, garch)
    elif kind == "asymmetric garch":
        _cluster(shocks, (0.05, 0.03, 0.80), leverage=0.24)
    elif kind == "stochastic volatility":
        logs = signal.lfilter([0.2], [1, -0.97], rng.standard_normal(size))
        shocks *= np.exp(logs / 2 - 0.2**2 / (1 - 0.97**2) / 4)
    return shocks


def _cluster(shocks: Array, garch: tuple[float, ...], leverage: float = 0.0) -> None:
    """Give shocks (runs, d, n) a GARCH(1, 1) volatility, in place.

    ``leverage`` is added to the reaction after a negative shock.
    """
    floor, reaction, memory = garch
    squares = (reaction + leverage * (shocks < 0)) * np.square(shocks)
    gains = squares.mean(axis=1).T + memory
    variances = np.ones(shocks.shape[::-2])
    for t in range(len(gains) - 1):
        variances[t + 1] = floor + gains[t] * variances[t]
    shocks *= np.sqrt(variances.T)[:, None]


def _banded(factor: float, bands: list[int], corner: int) -> Array:
    matrix = linalg.toeplitz(np.pad(bands, (0, 5 - len(bands))))
    matrix[0, 0] = corner
    return factor * matrix


_AR6 = (-0.2, -0.3, 0.3, 0.2, 0.1, 0.1)
_PHI = np.array(
    [_banded(0.16, [5, 2, 1], 7), _banded(-0.1, [3, 2], 3), _banded(-0.05, [1, 1], 2)]
)

PROCESSES: dict[str, Process] = {
    "AR(2)": Arma(_AR6[:2]),
    "AR(5)": Arma((-0.25, 0.1, 0.4, -0.25, 0.25)),
    "AR(6)": Arma(_AR6),
    "polynomial MA": Arma(ma=tuple(max(j - 2, 1) ** -4.0 for j in range(100))),
    # The paper prints 2/3 at j = 3, but its true values come from 0.85 ** 3.
    "geometric MA": Arma(ma=tuple(2 / 3 if j < 3 else 0.85**j for j in range(100))),
    "AR(1) 0.3": Arma((0.3,)),
    "AR(1) 0.9": Arma((0.9,)),
    "MA(1) -0.8": Arma(ma=(1.0, -0.8)),
    "AR(1) t(5)": Arma((0.5,), noise="t(5)"),
    "AR(1) GARCH": Arma((0.5,), noise="garch"),
    "AR(4)": Arma(_AR6[:4]),
    "white noise": Arma(),
    "VAR(3)": Var(_PHI),
    "vector MA": Var(0.6 * _PHI[:1]),  # its weights are the powers of this matrix
}
# Seasonal, skewed and nonlinear processes.
AWKWARD: dict[str, Process] = {
    "seasonal AR": Arma((0.3, 0.0, 0.0, 0.6, -0.18)),
    "seasonal MA": Arma(ma=(1.0, -0.4, *[0.0] * 10, -0.6, 0.24)),
    "skewed ARMA": Arma((0.6,), (1.0, 0.3), "skewed"),
    "AR(1) 0.97": Arma((0.97,)),
    "bilinear AR": Arma((0.5,), noise="bilinear"),
    "squared AR": Squared(Arma((0.7,))),
}
# Persistent, weak and heteroskedastic ones, as in economic data.
HARD: dict[str, Process] = {
    "AR(1) 0.9": PROCESSES["AR(1) 0.9"],
    "AR(1) 0.9 GARCH": Arma((0.9,), noise="garch"),
    "ARMA 0.95, -0.6": Arma((0.95,), (1.0, -0.6)),
    "ARMA 0.95, -0.6 GARCH": Arma((0.95,), (1.0, -0.6), "garch"),
    "AR(2) 1.4, -0.45": Arma((1.4, -0.45)),
    "AR(2) 1.6, -0.9": Arma((1.6, -0.9)),
    "AR(1) 0.15": Arma((0.15,)),
    "AR(2) stochastic volatility": Arma((0.3, 0.15), noise="stochastic volatility"),
}
# No design was chosen on these. The first two hide their persistence under noise.
HELD_OUT: dict[str, Process] = {
    "ARMA 0.97, -0.85": Arma((0.97,), (1.0, -0.85)),
    "ARMA(2, 1) t(5)": Arma((1.25, -0.285), (1.0, -0.75), "t(5)"),
    "monthly AR": Arma((0.4, *[0.0] * 10, 0.5, -0.2)),
    "AR(1) -0.7 asymmetric GARCH": Arma((-0.7,), noise="asymmetric garch"),
    "skewed MA(3)": Arma(ma=(1.0, 0.9, 0.6, 0.3), noise="skewed"),
    "AR(3) stochastic volatility": Arma(
        (1.1, -0.5, 0.25), noise="stochastic volatility"
    ),
}
# Systems of a few series, as in economic data.
SYSTEMS: dict[str, Process] = {
    "persistent pair": Var(np.array([[[0.9, 0.05], [0.0, 0.85]]]), 0.3),
    "five weak series": Var(0.25 * np.eye(5)[None], 0.2),
    "three macro series": Var(
        np.array(
            [
                [[0.3, 0.0, -0.1], [0.1, 0.6, 0.1], [0.1, 0.1, 1.0]],
                [[0.1, -0.05, 0.05], [0.0, 0.15, -0.05], [0.0, 0.05, -0.2]],
            ]
        ),
        0.2,
    ),
    "three GARCH series": Var((0.4 * np.eye(3) + 0.1)[None], 0.4, "garch"),
}
# No design was chosen on these either.
HELD_OUT_SYSTEMS: dict[str, Process] = {
    "quarterly pair": Var(
        np.array([[[0.2, 0.2], [0.0, 0.3]], *np.zeros((2, 2, 2)), 0.5 * np.eye(2)])
    ),
    "cycle of three, t(5)": Var(
        np.array([[[0.6, -0.6, 0.0], [0.6, 0.6, 0.0], [0.3, 0.0, 0.2]]]), noise="t(5)"
    ),
    "four with a common factor": Var(np.full((1, 4, 4), 0.22), 0.5, "skewed"),
    "chain of seven": Var((0.4 * np.eye(7) + 0.3 * np.eye(7, k=-1))[None]),
}
PROCESSES |= AWKWARD | HARD | HELD_OUT | SYSTEMS | HELD_OUT_SYSTEMS
DESIGN = tuple(PROCESSES)[:10]
VECTOR = ("VAR(3)", "vector MA")
GROUPS = {
    "design": DESIGN,
    "hard": tuple(HARD),
    "awkward": tuple(AWKWARD),
    "held-out": tuple(HELD_OUT),
    "vector": VECTOR,
    "systems": tuple(SYSTEMS),
    "held-out-systems": tuple(HELD_OUT_SYSTEMS),
}


# Models of real series from statsmodels, arch, and the R packages datasets, fpp2
# (Hyndman and Athanasopoulos) and AER (Kleiber and Zeileis).
_FITTED = json.loads(Path(__file__).with_name("fitted_processes.json").read_text())
for _group, _lags in ("ordinary", (1, 4, 12)), ("predictable", (13,)):
    for _suffix in "", "-independent":
        GROUPS[_group + _suffix] = tuple(name + _suffix for name in _FITTED[_group])
        for _name, _model in _FITTED[_group].items():
            PROCESSES[_name + _suffix] = Fitted(_model, _lags, bool(_suffix))
