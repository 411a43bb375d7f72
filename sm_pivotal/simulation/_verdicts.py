"""How often orders and verdicts are right, beside statsmodels' answers."""

from __future__ import annotations

import numpy as np
from statsmodels.tsa.ar_model import ar_select_order

from ..models._estimators import PivotalPACF
from ._processes import Arma
from ._trials import Outcome, Study

_AUTOREGRESSIONS = {
    "AR(1) 0.5": Arma((0.5,)),
    "AR(2) 0.6, -0.35": Arma((0.6, -0.35)),
    "AR(1) GARCH": Arma((0.5,), noise="garch"),
}


def _orders(rng: np.random.Generator, name: str, nobs: int) -> Outcome:
    process = _AUTOREGRESSIONS[name]
    y, order = process.sample(rng, 1, nobs)[0, 0], len(process.ar)
    model = PivotalPACF(y, 20)
    sharp, other = model.fit("sharp"), model.fit("sharp", rng=rng)
    bic = ar_select_order(y, 20, "bic").ar_lags or []
    return {
        order: {
            "ar_order": sharp.ar_order() == order,
            "BIC": len(bic) == order,
            "cutoff": sharp.cutoff() == order,
            "stable ar_order": model.fit().ar_order() == order,
            "stable cutoff": model.fit().cutoff() == order,
            "ar_order moves with rng": sharp.ar_order() != other.ar_order(),
            "cutoff moves with rng": sharp.cutoff() != other.cutoff(),
        }
    }


ORDERS = Study(
    'Share of samples with the true order, under "sharp"; 20 lags tried',
    _orders,
    ("process", "nobs", "order"),
    [("AR(1) 0.5", 100), ("AR(2) 0.6, -0.35", 100), ("AR(1) GARCH", 1000)],
)
