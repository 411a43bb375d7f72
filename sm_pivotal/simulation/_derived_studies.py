"""Coverage of horizons, gains and contrasts; size and power of tests of zero."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR, AutoReg

from ..core.measures._by_lag import MEASURES
from ..core.measures._gains import gain_measure
from ..core.measures._horizons import horizon_measures
from ..core.moments._moments import Moments
from ..models._estimators import MultivariatePivotalFPE, PivotalACF, PivotalFPE
from ._processes import PROCESSES, Arma, Process, Var
from ._runs import Outcome, Study

_SIZES = (200, 1000)
_SHARP: dict[str, Any] = {"method": "sharp", "progress": False}
_HORIZONS = [1, 2, 4, 8]
_LAG = 4


def _pair(*rows: list[float], **noise: Any) -> Var:
    """Two series, from each one's coefficients on both, lag by lag."""
    return Var(np.reshape(rows, (2, -1, 2)).swapaxes(0, 1), **noise)


_AHEAD: dict[str, Process] = {
    "AR(1) 0.8": Arma((0.8,)),
    "cycle": Arma((1.2, -0.6)),
    "MA(2)": Arma(ma=(1.0, 0.8, 0.6)),
    "ARMA(1, 1) t(5)": Arma((0.85,), (1.0, -0.3), "t(5)"),
    "AR(1) 0.8 GARCH": Arma((0.8,), noise="garch"),
}
# The second series is the source, and the first the target.
PAIRS = {
    "strong": _pair([0.5, 0.8], [0.0, 0.3]),
    "feedback": _pair([0.4, 0.4], [-0.3, 0.5], correlation=0.4),
    "delayed, GARCH": _pair([0.3, 0.0, 0.0, 0.5], [0.0, 0.5, 0.0, 0.0], noise="garch"),
    "persistent": _pair([0.7, 0.25], [0.0, 0.85]),
    "small": _pair([0.5, 0.17], [0.0, 0.5], correlation=0.3),
    "tiny": _pair([0.5, 0.08], [0.0, 0.5], correlation=0.3),
    "none": _pair([0.5, 0.0], [0.3, 0.5], correlation=0.3),
    "none, GARCH": _pair([0.5, 0.0], [0.0, 0.5], correlation=0.3, noise="garch"),
    "none, persistent": _pair([0.9, 0.0], [0.0, 0.9], correlation=0.3),
}
_TWINS = {
    "correlation 0.95": _pair([0.6, 0.0], [0.0, 0.6], correlation=0.95),
    "correlation 0.8, unlike": _pair([0.7, 0.0], [0.0, 0.4], correlation=0.8),
}
_PERIODS = {
    "periods 1 : 3": (Arma((0.6,)), Arma((0.6,)), 0.25),
    "periods 1 : 2, unlike": (Arma((0.8,)), PROCESSES["AR(1) GARCH"], 1 / 3),
}
_NOISES = {"normal": Arma(), "t(5)": Arma(noise="t(5)"), "GARCH": Arma(noise="garch")}


def interval_outcomes(
    res: Any, truth: Any, places: list[int]
) -> dict[int, dict[str, float]]:
    """Under "sharp", a limit of the 90% interval is a one-sided 95% bound."""
    limits = res.conf_int(0.1)
    outcomes = {}
    for place in places:
        lower, upper = limits.loc[place]
        true = truth[place - 1]
        outcomes[place] = {
            "truth": true,
            "coverage": lower - 1e-12 <= true <= upper + 1e-12,
            "below": true < lower - 1e-12,
            "length": upper - lower,
            "excludes zero": lower > 0 or upper < 0,
        }
    return outcomes


def _horizons(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    process = _AHEAD[name]
    last = _HORIZONS[-1]
    moments = Moments.of_process(process.acov(_LAG + last - 1))
    truth = horizon_measures(_LAG, None)[0].value(moments)
    res = PivotalFPE(process.sample(rng, 1, nobs)[0, 0], _LAG).fit(**_SHARP, rng=rng)
    return interval_outcomes(res.by_horizon(last), truth, _HORIZONS)


def _gains(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    process = PAIRS[name]
    truth = gain_measure(0, [1], 2).value(Moments.of_process(process.acov(_LAG)))
    model = MultivariatePivotalFPE(process.sample(rng, 1, nobs)[0].T, _LAG)
    return interval_outcomes(
        model.fit(**_SHARP, rng=rng).gain("y1"), truth, [1, 2, _LAG]
    )


def _contrasts(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    if name in _TWINS:
        series = list(_TWINS[name].sample(rng, 1, nobs)[0])
        acov = _TWINS[name].acov(10)
        truths = [Moments.of_process(acov).select([i]) for i in (0, 1)]
    else:
        *processes, share = _PERIODS[name]
        sizes = round(share * nobs), nobs - round(share * nobs)
        series = [
            p.sample(rng, 1, n)[0, 0] for p, n in zip(processes, sizes, strict=True)
        ]
        truths = [Moments.of_process(process.acov(10)) for process in processes]
    first, second = (PivotalFPE(y, 10).fit(**_SHARP, rng=rng) for y in series)
    a, b = (MEASURES["rsquared"].value(moments) for moments in truths)
    res = first.contrast(second)
    outcomes = interval_outcomes(res, a - b, [1, _LAG, 10])
    return {p: row | {"5% test": res.pvalues[p] <= 0.05} for p, row in outcomes.items()}


def _no_gain(
    rng: np.random.Generator, name: str, nobs: int, lags: tuple[int, ...] = (1, _LAG)
) -> Outcome:
    data = pd.DataFrame(PAIRS[name].sample(rng, 1, nobs)[0].T, columns=["y", "x"])
    pvalues = (
        MultivariatePivotalFPE(data, _LAG).fit(normalizer="cosine").gain("y").pvalues
    )
    return {
        lag: {
            "ours": pvalues[lag] <= 0.05,
            "Granger": VAR(data).fit(lag).test_causality("y", "x").pvalue <= 0.05,
        }
        for lag in lags
    }


def _white_noise(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    weak = 3.5 / np.sqrt(nobs)  # keeps the power away from 0 and 1
    processes = _NOISES | {
        "weak AR(1)": Arma((weak,)),
        "weak MA(1)": Arma(ma=(1, -weak)),
    }
    y = processes.get(name, Arma((0.6, -0.3))).sample(rng, 1, nobs)[0, 0]
    fitted = 0
    if name not in processes:
        fitted = 2 if name.startswith("right") else 1
        y = AutoReg(y, fitted).fit().resid
    res = PivotalACF(y, 20).fit()
    lags = [5, 10, 20]
    theirs = acorr_ljungbox(y, lags, model_df=fitted)["lb_pvalue"]
    return {
        lag: {
            "ours": res.test_white_noise(lag).reject,
            "Ljung-Box": theirs[lag] <= 0.05,
        }
        for lag in lags
    }


def _cases(names: Any, sizes: tuple[int, ...] = _SIZES) -> list[tuple]:
    return [(name, nobs) for nobs in sizes for name in names]


HORIZONS = Study(
    '90% intervals for R-squared by horizon, from 4 lags, under "sharp"',
    _horizons,
    ("process", "nobs", "horizon"),
    _cases(_AHEAD),
    runs=500,
)
GAINS = Study(
    '90% intervals for gains, under "sharp"',
    _gains,
    ("process", "nobs", "lag"),
    _cases([name for name in PAIRS if name not in ("tiny", "none, persistent")]),
    runs=500,
)
CONTRASTS = Study(
    '90% intervals for differences in R-squared, under "sharp"; nobs is for both '
    "periods",
    _contrasts,
    ("process", "nobs", "lag"),
    _cases([*_TWINS, *_PERIODS]),
    runs=500,
)
NO_GAIN = Study(
    "Rejections of no gain at the 5% level",
    _no_gain,
    ("process", "nobs", "lag"),
    _cases([name for name in PAIRS if name.startswith(("none", "small", "tiny"))]),
    runs=2000,
)
WHITE_NOISE = Study(
    "Rejections of white noise at the 5% level",
    _white_noise,
    ("process", "nobs", "lags"),
    _cases(
        [*_NOISES, "weak AR(1)", "weak MA(1)", "right residuals", "wrong residuals"],
        (100, *_SIZES),
    ),
    runs=2000,
)
