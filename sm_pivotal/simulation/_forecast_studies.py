"""Size, power and coverage of ``compare_forecasts``, beside statsmodels' test.

Each run is a batch of backtests, which go through the package's pivot together.
"""

import itertools
from typing import Any

import numpy as np
from scipy import signal, special

from ..core._typing import Array
from ..core.inference._loss_ratio import (
    LOSS_RATIO,
    LossRatio,
    LossRatioInference,
    WeighedLosses,
    separate_stretches,
)
from ._processes import Arma, Var
from ._runs import Outcome, Study

_BATCH = 500  # backtests in one run
_ALPHA = 0.05
_BIAS = 0.6  # of a biased forecast, whose mean squared error is 1
_SHARED = 0.6  # the share of the errors' variance that both forecasts have in common
_DETECTABLE = 2.8  # standard errors, at which a test that knew them has 80% power
_LARGEST_GAIN = 4.0  # of the benchmark's mean squared error over the model's


def _errors(
    rng: np.random.Generator, noise: str, weights: Array, nobs: int, step: int = 1
) -> Array:
    """Three uncorrelated moving averages (3, batch, nobs) of unit variance."""
    length = nobs * step + len(weights)
    if noise == "separate garch":
        shocks = Arma(noise="garch").sample(rng, 3 * _BATCH, length)
        shocks = shocks.reshape(3, _BATCH, length)
    else:  # under GARCH, the three have one volatility
        white_noise = Var(np.zeros((1, 3, 3)), noise=noise)
        shocks = white_noise.sample(rng, _BATCH, length).swapaxes(0, 1)
    errors = signal.lfilter(weights / np.linalg.norm(weights), [1.0], shocks)
    return errors[..., len(weights) :: step]


def _equal_forecasts(
    rng: np.random.Generator, kind: str, nobs: int, horizon: int
) -> tuple[Array, Array, Array]:
    """Two errors (batch, nobs) with equal mean squares, and the steps of their dates.

    By default they are those of an integrated series, whose overlap is the largest.
    """
    noise = kind if kind in _NOISES else "normal"
    step = 3 if kind == "origins 3 apart" else 1
    weights: Array = np.ones(horizon)
    if kind == "fading":
        weights = 0.6 ** np.arange(horizon)
    if kind == "persistent":  # autocorrelated beyond the horizon
        weights = np.convolve(weights, 0.7 ** np.arange(20))
    shared = {"independent": 0.0, "alike": 0.95}.get(kind, _SHARED)
    common, *separate = _errors(rng, noise, weights, nobs, step)
    model, benchmark = np.sqrt(shared) * common + np.sqrt(1 - shared) * np.array(
        separate
    )
    if kind == "biased":
        model = _BIAS + np.sqrt(1 - _BIAS**2) * model
    return model, benchmark, step * np.arange(nobs)


def diebold_mariano(differences: Array, horizon: int) -> tuple[Array, Array]:
    """statsmodels' p-values, without and with ``harvey_adj``, for a batch (..., N)."""
    nobs = differences.shape[-1]
    lags = int(max(horizon - 1, np.ceil(nobs ** (1 / 3))))
    centred = differences - differences.mean(axis=-1, keepdims=True)
    variance = np.sum(centred**2, axis=-1)
    for lag in range(1, lags + 1):
        products = np.einsum("...t,...t->...", centred[..., lag:], centred[..., :-lag])
        variance += 2 * (1 - lag / (lags + 1)) * products
    size = np.abs(differences.sum(axis=-1)) / np.sqrt(variance)
    factor = np.sqrt((nobs + 1 - 2 * horizon + horizon * (horizon - 1) / nobs) / nobs)
    return 2 * special.ndtr(-size), 2 * special.stdtr(nobs - 1, -factor * size)


def loss_ratios(model: Array, benchmark: Array, stretches: float) -> LossRatioInference:
    """The package's inference on the ratios, for a batch of losses (batch, N)."""
    ratios = LossRatio.of(
        WeighedLosses.of(model, stretches), WeighedLosses.of(benchmark, stretches)
    )
    return LossRatioInference.of(LOSS_RATIO, ratios)


def rejection_rates(
    model: Array, benchmark: Array, stretches: float, horizon: int
) -> dict[str, float]:
    """How often each test rejects equal accuracy, for losses (batch, N)."""
    pvalues = loss_ratios(model, benchmark, stretches).two_sided_pvalue(1.0)
    plain, adjusted = diebold_mariano(model - benchmark, horizon)
    tests = {"ours": pvalues, "statsmodels": plain, "harvey_adj": adjusted}
    return {name: float(np.mean(p <= _ALPHA)) for name, p in tests.items()}


def _tests(rng: np.random.Generator, kind: str, nobs: int, horizon: int) -> Outcome:
    *errors, steps = _equal_forecasts(rng, kind, nobs, horizon)
    model, benchmark = np.square(errors)
    stretches = separate_stretches(steps, horizon)
    overlap = -(-horizon // int(steps[1]))  # the horizon, in rows
    standard_error = np.log(model.mean(axis=1) / benchmark.mean(axis=1)).std()
    gain = min(np.exp(_DETECTABLE * standard_error), _LARGEST_GAIN)
    return {
        "size": rejection_rates(model, benchmark, stretches, overlap),
        "power": rejection_rates(model / gain, benchmark, stretches, overlap),
    }


def _coverage(rng: np.random.Generator, kind: str, nobs: int, horizon: int) -> Outcome:
    """The worse forecast has the better one's error, plus a bias or further noise."""
    noise = kind if kind in _NOISES else "normal"
    better, extra, _ = _errors(rng, noise, np.ones(horizon), nobs)
    if kind == "biased":
        extra = np.ones_like(extra)
    outcome: dict[float, dict[str, Any]] = {}
    for truth in 0.5, 0.8, 1.5:  # exchanging the forecasts inverts the interval
        worse = better + np.sqrt(max(truth, 1 / truth) - 1) * extra
        model, benchmark = (better, worse) if truth < 1 else (worse, better)
        ratios = loss_ratios(model**2, benchmark**2, nobs / horizon)
        lower, upper = ratios.interval(_ALPHA)
        outcome[truth] = {
            "coverage": np.mean((lower <= truth) & (truth <= upper)),
            "too low": np.mean(upper < truth),
            "too high": np.mean(lower > truth),
            "finite": np.mean((lower > 0) & np.isfinite(upper)),
            "median upper / lower": np.median(upper / lower),
        }
    return outcome


_NOISES = "t(5)", "t(3)", "skewed", "garch", "asymmetric garch", "separate garch"
# The pivot and its number of cosines were chosen on such errors, at these sizes.
_DESIGN_KINDS = "normal", "t(5)", "garch", "skewed", "biased", "fading"
_DESIGN_SIZES = list(itertools.product((24, 48, 120, 500), (1, 4, 12)))
_HELD_OUT_KINDS = "t(3)", "asymmetric garch", "independent", "alike", "origins 3 apart"
# Here the difference of the losses is autocorrelated far beyond the horizon.
_HARD_KINDS = "persistent", "separate garch"
_HELD_OUT_SIZES = list(itertools.product((36, 75, 250), (1, 2, 6, 12)))
_KEYS = "errors", "nobs", "horizon"

FORECAST_TESTS = Study(
    f"5% tests of equal accuracy, in runs of {_BATCH} backtests: the design cells",
    _tests,
    (*_KEYS, "rate"),
    [(kind, *size) for kind in _DESIGN_KINDS for size in _DESIGN_SIZES],
    runs=8,
)
FORECAST_TESTS_HELD_OUT = Study(
    f"5% tests of equal accuracy, in runs of {_BATCH} backtests: the held-out cells",
    _tests,
    (*_KEYS, "rate"),
    [
        (kind, *size)
        for kind in (*_DESIGN_KINDS, *_HELD_OUT_KINDS, *_HARD_KINDS)
        for size in _HELD_OUT_SIZES
    ],
    runs=8,
)
FORECAST_COVERAGE = Study(
    f"95% intervals for ratios of mean squared errors, in runs of {_BATCH} backtests",
    _coverage,
    (*_KEYS, "ratio"),
    [(kind, *size) for kind in _DESIGN_KINDS[:5] for size in _HELD_OUT_SIZES],
    runs=8,
)
