"""How often orders and verdicts are right, and how far the seed moves them."""

import numpy as np
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

from ..models._estimators import PivotalFPE, PivotalPACF
from ..panel._fit import fit_many
from ._processes import DESIGN, GROUPS, PROCESSES, Arma
from ._runs import Outcome, Study

_MODELS = {
    "AR(1) 0.5": Arma((0.5,)),
    "AR(2) 0.6, -0.35": Arma((0.6, -0.35)),
    "AR(2) 0.5, -0.4": Arma((0.5, -0.4)),
    "ARMA(1, 1) 0.5, 0.5": Arma((0.5,), (1.0, 0.5)),
    "AR(1) GARCH": Arma((0.5,), noise="garch"),
} | {f"0.8 at lag {s}": Arma((*[0.0] * (s - 1), 0.8)) for s in (4, 7, 12)}


def _orders(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    process = _MODELS[name]
    y = process.sample(rng, 1, nobs)[0, 0]
    order = len(process.ar)
    gapped = np.where(rng.random(nobs) < 0.1, np.nan, y)
    chosen = {
        "ar_order": PivotalPACF(y, 20).fit().ar_order(),
        "BIC": len(ar_select_order(y, 20, "bic").ar_lags or []),
        "10% missing": PivotalPACF(gapped, 20, missing="pairwise").fit().ar_order(),
    }
    return {order: {rule: choice == order for rule, choice in chosen.items()}}


def _verdict(rng: np.random.Generator, name: str, order: int) -> Outcome:
    y = _MODELS[name].sample(rng, 1, 200)[0, 0]
    fit = AutoReg(y, order).fit()
    outcomes = {}
    for method in "sharp", "stable":
        pacf = PivotalPACF.from_results(fit).fit(method).compare_model(fit)
        errors = (
            PivotalFPE.from_results(fit)
            .fit(method)
            .compare_model(fit, simultaneous=True)
        )
        outcomes[method] = {
            "flagged": pacf.flagged,
            "some lag singly": bool(pacf.outside),
            "errors alone": bool(errors.outside),
            "errors with the PACF": errors.flagged,
        }
    return outcomes


def _simultaneous(rng: np.random.Generator, name: str) -> Outcome:
    process = PROCESSES[name]
    y = process.sample(rng, 1, 200)[0, 0]
    outcomes = {}
    for estimator, measure in (PivotalPACF, "pacf"), (PivotalFPE, "rfpe"):
        res = estimator(y, 20).fit("sharp", rng=rng)
        truth = process.truth(measure, 20)
        joint, single = (res.conf_int(0.1, simultaneous=s) for s in (True, False))
        outcomes[measure] = {
            "coverage": (joint["lower"] <= truth).all()
            & (truth <= joint["upper"]).all(),
            "length over single": (joint @ [-1, 1]).mean() / (single @ [-1, 1]).mean(),
        }
    return outcomes


def _seeds(rng: np.random.Generator, reps: int) -> Outcome:
    """Standard deviations over ten seeds, at one lag of one fitted process."""
    process = PROCESSES[rng.choice(GROUPS["ordinary"])]
    lag = rng.choice(process.lags or ())
    model = PivotalFPE(process.sample(rng, 1, process.nobs or 0)[0, 0], 12)
    fits = [model.fit("sharp", reps=reps, rng=rng, progress=False) for _ in range(10)]
    limits = np.array([res.conf_int(measure="rfpe").loc[lag] for res in fits])
    noise = limits.std(axis=0, ddof=1).max() / np.diff(limits).mean()
    bound = np.mean([res.test_relevant(0.5, lag).bound for res in fits])
    pvalue = np.nan
    if bound < 1:  # the threshold whose p-value is about 0.05
        pvalue = np.std([res.test_relevant(bound, lag).pvalue for res in fits], ddof=1)
    outcome = {
        "median noise": noise,
        "above 7%": noise > 0.07,
        "median p-value": pvalue,
    }
    return {"rsquared": outcome}


def _ranking(rng: np.random.Generator, lag: int) -> Outcome:
    shares = {"R-squared 0.05": 0.05, "R-squared 0.10": 0.10, "R-squared 0.25": 0.25}
    data = {
        name: Arma((share**0.5,)).sample(rng, 1, 500)[0, 0]
        for name, share in shares.items()
    }
    table = fit_many(
        data | {"noise": rng.standard_normal(30)}, lag, progress=False
    ).rank()
    keys = table[["rsquared", "rsquared_adj", "lower", "score"]]
    return {name: (keys.loc["noise"] > keys.loc[name]).to_dict() for name in shares}


SEEDS = Study(
    'How far the seed moves a 95% limit of "sharp", over the width, and a p of 0.05',
    _seeds,
    ("reps", "measure"),
    [(999,), (4999,), (19_999,)],
    runs=200,
)
RANKING = Study(
    "How often each key puts 30 values of noise above an AR(1) of 500",
    _ranking,
    ("lag", "signal"),
    [(4,), (12,)],
    runs=2000,
)
VERDICTS = Study(
    "Share of fitted autoregressions that compare_model flags; N = 200",
    _verdict,
    ("process", "fitted order", "method"),
    [
        ("AR(1) 0.5", 1),
        ("AR(1) GARCH", 1),
        ("AR(2) 0.5, -0.4", 2),
        ("AR(2) 0.5, -0.4", 1),
        ("ARMA(1, 1) 0.5, 0.5", 1),
    ],
    runs=300,
)
SIMULTANEOUS = Study(
    'Simultaneous 90% intervals over 20 lags, under "sharp"; N = 200',
    _simultaneous,
    ("process", "measure"),
    [(name,) for name in DESIGN],
    runs=500,
)
ORDERS = Study(
    "Share of samples with the true order; 20 lags tried",
    _orders,
    ("process", "nobs", "order"),
    [("AR(1) 0.5", 100), ("AR(2) 0.6, -0.35", 100), ("AR(1) GARCH", 1000)]
    + [(f"0.8 at lag {period}", 144) for period in (4, 7, 12)],
)
