"""Calls whose numbers are promised to stay. Run as a script, it records them."""

import json
import warnings
from pathlib import Path

import numpy as np
from statsmodels import datasets
from statsmodels.tsa.api import AutoReg

import sm_pivotal as smp
from sm_pivotal.simulation import calibrate

RECORD = Path(__file__).parent / "data" / "released.json"
FITS = [
    (method, normalizer)
    for method in ("stable", "paper", "bootstrap")
    for normalizer in ("l1", "l2", "range")
]


def numbers(method, normalizer):
    """Every kind of result on real series, as named arrays."""
    options = {"normalizer": normalizer, "reps": 99, "rng": 7}
    macro = datasets.macrodata.load_pandas().data
    growth = 100 * np.log(macro[["realgdp", "realcons", "cpi"]]).diff()
    sunspots = datasets.sunspots.load_pandas().data["SUNACTIVITY"]
    nile = datasets.nile.load_pandas().data["volume"]
    terms = {"trend": "ct", "seasonal": True, "period": 4, "exog": macro["unemp"]}
    joint = smp.MultivariatePivotalFPE(growth, 2).fit(method, **options)
    pacf = smp.PivotalPACF(sunspots, 4).fit(method, **options)
    errors = ["fpe", "rsquared", "ratio"]
    fits = {
        "sunspots": (pacf, ["pacf", "pacf_squared"]),
        "nile": (smp.PivotalFPE(nile, 3).fit(method, grid=7, **options), errors),
        "prices": (
            smp.PivotalFPE(growth["cpi"], 2, **terms).fit(method, **options),
            ["rfpe"],
        ),
        "joint": (joint, [*errors, "mean_rfpe"]),
        "component": (joint.component("realcons"), errors),
    }
    found = {}
    for name, (res, measures) in fits.items():
        for measure in measures:
            parts = [res.summary_frame(0.1, measure), res.path(measure).iloc[3]]
            for side in "less", "greater":
                test = res.test_relevant(0.3, measure=measure, alternative=side)
                parts += [test.pvalue, test.bound]
            found[f"{name} {measure}"] = np.column_stack(parts)
        selection = res.select_order(0.2)
        found[f"{name} orders"] = [
            selection.order or 0,
            selection.certified_order or 0,
            res.test_order(1, 0.2).pvalue,
        ]
    found["pvalues"] = [*pacf.pvalues, pacf.cutoff(), pacf.cutoff(0.2)]
    found["model"] = pacf.compare_model(AutoReg(sunspots, 2).fit()).summary_frame()
    many = smp.fit_many(growth, 2, method=method, **options)
    found["panel"] = many.summary_frame()
    if normalizer == "l1":
        cells = calibrate(
            10, nobs=[60], processes=["AR(2)"], methods=[method], reps=19
        ).query("lag == 2")
        found["study"] = cells[["coverage", "length", "size"]]
    return {name: np.asarray(v, dtype=float).ravel() for name, v in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", smp.PivotalWarning)
    lines = [
        f'"{method} {normalizer} {name}": '
        + json.dumps([float(f"{value:.10g}") for value in values])
        for method, normalizer in FITS
        for name, values in numbers(method, normalizer).items()
    ]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
