"""Calls whose numbers are promised to stay. Run as a script, it records them."""

import inspect
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels import datasets
from statsmodels.api import OLS, WLS, add_constant
from statsmodels.tsa import api as tsa
from statsmodels.tsa.api import ARIMA, VAR, AutoReg

import sm_pivotal as smp
from sm_pivotal.simulation import calibrate

RECORD = Path(__file__).parent / "reference" / "released.json"
SIGNATURES = RECORD.with_name("signatures.json")
METHODS = "stable", "paper", "bootstrap"
FITS = [
    (method, normalizer) for method in METHODS for normalizer in ("l1", "l2", "range")
] + [("stable", "cosine"), ("bootstrap", "cosine")]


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
    entries = {}
    for name, (res, measures) in fits.items():
        for measure in measures:
            parts = [res.summary_frame(0.1, measure), res.path(measure).iloc[3]]
            for side in "less", "greater":
                test = res.test_relevant(0.3, measure=measure, alternative=side)
                parts += [test.pvalue, test.bound]
            entries[f"{name} {measure}"] = np.column_stack(parts)
        selection = res.select_order(0.2)
        entries[f"{name} orders"] = [
            selection.order or 0,
            selection.certified_order or 0,
            res.test_order(1, 0.2).pvalue,
        ]
    entries["pvalues"] = [*pacf.pvalues, pacf.cutoff(), pacf.cutoff(0.2)]
    entries["model"] = pacf.compare_model(AutoReg(sunspots, 2).fit()).summary_frame()
    many = smp.fit_many(growth, 2, method=method, **options)
    entries["panel"] = many.summary_frame()
    if normalizer == "l1":
        cells = calibrate(
            10, nobs=[60], processes=["AR(2)"], methods=[method], reps=19
        ).query("lag == 2")
        entries["study"] = cells[["coverage", "length", "size"]]
    if normalizer in ("l1", "cosine"):
        entries |= further_numbers(method, options) | numbers_over_time(method, options)
    return {name: np.asarray(v, dtype=float).ravel() for name, v in entries.items()}


def further_results(method, options):
    """The kinds of estimates that release 0.2.0 added."""
    macro = datasets.macrodata.load_pandas().data
    macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    growth = 100 * np.log(macro[["realgdp", "realcons", "realinv"]]).diff()
    gdp, spending = growth["realgdp"], growth["realcons"]

    def fit(estimator, data, nlags, **terms):
        return estimator(data, nlags, **terms).fit(method, **options)

    joint = fit(smp.MultivariatePivotalFPE, growth, 2)
    early, late = (fit(smp.PivotalFPE, y, 2) for y in (gdp[:"1983"], gdp["1984":]))
    entries = {
        "acf": fit(smp.PivotalACF, gdp, 4),
        "horizons": fit(smp.PivotalFPE, gdp, 2).by_horizon(3),
        "joint horizons": joint.by_horizon(3, 1),
        "component horizons": joint.component("realinv").by_horizon(3),
        "gain": joint.gain("realinv", "realcons"),
        "periods": early.contrast(late),
        "variances": early.contrast(late, "fpe"),
        "series": fit(smp.PivotalACF, gdp, 2).contrast(
            fit(smp.PivotalACF, spending, 3)
        ),
    }
    if joint.normalizer == "cosine":
        gapped = gdp.mask(np.arange(len(gdp)) % 17 == 5)
        entries["gaps"] = fit(smp.PivotalPACF, gapped, 3, missing="pairwise")
    return entries, joint, growth


def further_numbers(method, options):
    results, joint, growth = further_results(method, options)
    entries = {}
    for name, res in results.items():
        test = res.test_relevant(0.05, alpha=0.1)
        parts = [res.summary_frame(0.1), res.conf_int(0.1, simultaneous=True)]
        entries[name] = np.column_stack([*parts, test.pvalue, test.bound])
        if hasattr(res, "pvalues"):
            entries[f"{name} pvalues"] = res.pvalues
    white = results["acf"].test_white_noise(3)
    entries["white noise"] = [white.statistic, white.df, white.pvalue]
    entries["reach"] = [results["horizons"].reach(0.01)]
    entries["gain table"] = joint.gain_table(alpha=0.1)
    many = smp.fit_many(growth, 2, estimator=smp.PivotalPACF, method=method, **options)
    entries["ranking"] = many.rank().select_dtypes(float)
    entries["panel tests"] = np.column_stack([many.test_white_noise(), many.cutoff()])
    entries["panel orders"] = many.select_order(0.02, correction="fdr_bh").fillna(0)
    y = growth["realgdp"]
    entries["stand-ins"] = [
        call(y, nlags=3, alpha=0.1, method=method, **options)[1]
        for call in (smp.acf, smp.pacf)
    ]
    return entries


def numbers_over_time(method, options):
    """The kinds of estimates that release 0.3.0 added."""
    results, joint, growth = further_results(method, options)
    gdp, gain = growth["realgdp"], results["gain"]
    terms = {"trend": "ct", "seasonal": True, "exog": growth["realcons"]}
    early, late, detrended = (
        smp.PivotalFPE(y, 2, **arguments).fit(method, **options)
        for y, arguments in ((gdp[:"1983"], {}), (gdp["1984":], {}), (gdp, terms))
    )
    estimates = {
        "ccf": joint.ccf("realgdp", "realinv"),
        "gain by horizon": gain.by_horizon(2),
        "cumulative": early.by_horizon(3, cumulative=True),
        "variance ratio": early.contrast(late, "fpe", ratio=True),
        "horizon contrast": early.by_horizon(2).contrast(late.by_horizon(2)),
        "rolling": detrended.rolling(80, step=50),
        "rolling span": results["acf"].rolling("7300D", step=50),
        "rolling gain": gain.rolling(100, step=60),
    }
    if "gaps" in results:
        estimates["rolling gaps"] = results["gaps"].rolling(90, step=50)
    entries = {
        name: np.column_stack([res.summary_frame(0.1), res.test_relevant(0.3).pvalue])
        for name, res in estimates.items()
    }
    pair = gdp, growth["realinv"]
    entries["ccf stand-in"] = np.column_stack(
        smp.ccf(*pair, nlags=4, alpha=0.1, method=method, **options)
    )
    return entries


def check_numbers():
    """The tests that are the same under every method."""
    results, joint, growth = further_results("stable", {"normalizer": "cosine"})
    growth = growth.dropna()
    gdp = growth["realgdp"]
    entries = {}
    res = smp.PivotalFPE(gdp, 2).fit()
    for name, test in {
        "rsquared": res.test_break(),
        "fpe": res.test_break(1, measure="fpe", trim=0.2),
        "gaps": results["gaps"].test_break(),
        "gain": results["gain"].test_break(1),
        "joint": joint.test_break(1),
    }.items():
        outcome = test.pvalue, test.critical_value, test.before, test.after
        entries[f"break {name}"] = [*test.statistics, *outcome, test.date.ordinal]
    for name, fit in {
        "AutoReg": AutoReg(gdp, 2).fit(),
        "seasonal": AutoReg(gdp, [1, 4], trend="ct", seasonal=True).fit(),
        "VAR": VAR(growth).fit(1),
        "ARIMA": ARIMA(gdp, order=(2, 0, 0), trend="n").fit(method="yule_walker"),
    }.items():
        check = smp.check_residuals(fit)
        table = check.summary_frame()[["acf", "lower", "upper", "pvalue"]]
        outcome = check.statistic, check.df, check.unused["estimate"]
        entries[f"residuals {name}"] = [*outcome, *table.to_numpy().ravel()]
    entries["orders"] = [
        smp.PivotalPACF(growth[name], 8).fit().ar_order() for name in growth
    ]
    return {name: np.asarray(v, dtype=float) for name, v in entries.items()}


def quarterly_levels():
    """100 times the logarithms of three series of the national accounts."""
    macro = datasets.macrodata.load_pandas().data
    macro.index = pd.period_range("1959Q1", periods=len(macro), freq="Q")
    return 100 * np.log(macro[["realgdp", "realcons", "realinv"]])


def limits_and_pvalues(res):
    return np.column_stack([res.summary_frame(0.1), res.test_relevant(0.3).pvalue])


def option_numbers(method):
    """The options that release 0.4.0 added, and earlier ones that had no record."""
    levels = quarterly_levels()
    growth = levels.diff().dropna()
    gdp = growth["realgdp"]
    options = {"reps": 99, "rng": 7}
    tables = {}
    for name, estimator, data in (
        ("pacf", smp.PivotalPACF, gdp),
        ("errors", smp.PivotalFPE, gdp),
        ("joint", smp.MultivariatePivotalFPE, growth),
    ):
        res = estimator(data, 3).fit(method, normalizer="symmetric", **options)
        tables[f"symmetric {name}"] = limits_and_pvalues(res)
        if method != "paper":
            res = estimator(data, 3).fit(method, estimates="burg", **options)
            normalizers = res.self_normalizer().to_numpy()
            if name == "joint":
                # Before the last lag they depended on later lags, and were corrected.
                normalizers = normalizers[-1:]
            tables[f"burg {name}"] = np.append(res.params, normalizers)
            if name == "pacf":
                tables["burg pacf limits"] = limits_and_pvalues(res)
    joint = smp.MultivariatePivotalFPE(growth, 2).fit(method, **options)
    for name, res in {
        "joint": joint,
        "component": joint.component("realinv"),
        "gain": joint.gain("realinv", "realcons"),
    }.items():
        horizons = res.by_horizon(3, cumulative=True)
        tables[f"cumulative {name}"] = limits_and_pvalues(horizons)
    output = levels["realgdp"]
    seasonal = {"order": (1, 1, 0), "seasonal_order": (0, 1, 1, 4)}
    for name, model in {
        "drift": ARIMA(output, order=(1, 1, 0), trend="t"),
        "twice": ARIMA(output, order=(0, 2, 1)),
        "seasonal": tsa.SARIMAX(output, levels["realcons"], **seasonal),
        "simple": tsa.SARIMAX(output, simple_differencing=True, **seasonal),
    }.items():
        fitted = model.filter(np.full(model.k_params, 0.4), cov_type="none")
        res = smp.PivotalFPE.from_results(fitted, 3).fit(method, **options)
        tables[f"differences {name}"] = limits_and_pvalues(res)
        tables[f"differences {name} horizons"] = res.by_horizon(3).summary_frame(0.1)
    return {name: np.asarray(v, dtype=float).ravel() for name, v in tables.items()}


def further_check_numbers():
    """The test of a break in the mean, and the residual checks of release 0.4.0."""
    levels = quarterly_levels()
    growth = levels.diff().dropna()
    gdp = growth["realgdp"]
    spending = growth[["realcons"]]
    tables = {"burg stand-in": smp.pacf(gdp, 4, method="burg")}
    for name, series in {"gdp": gdp, "spending": growth["realcons"]}.items():
        test = smp.PivotalFPE(series, 2).fit().test_break(measure="mean")
        outcome = test.pvalue, test.critical_value, test.before, test.after
        tables[f"break mean {name}"] = [*test.statistics, *outcome, test.date.ordinal]
    # No model is fitted by an optimizer, whose last digits differ by platform.
    seasonal = ARIMA(levels["realgdp"], order=(1, 1, 0), seasonal_order=(0, 1, 1, 4))
    varmax = tsa.VARMAX(growth[["realgdp", "realcons"]], order=(1, 0))
    fits = {
        "AutoReg with exog": AutoReg(gdp, 2, exog=spending).fit(),
        "AutoReg applied": AutoReg(gdp[:100], 2).fit().apply(gdp[100:]),
        "ARDL": tsa.ARDL(gdp, 1, spending, 2).fit(),
        "UECM": tsa.UECM(levels["realgdp"], 2, levels[["realcons"]], 2).fit(),
        "VAR with exog": VAR(growth[["realgdp", "realinv"]], spending).fit(1),
        "VECM": tsa.VECM(levels, deterministic="co").fit(),
        "OLS": OLS(gdp, add_constant(spending)).fit(),
        "WLS": WLS(gdp, add_constant(spending), np.linspace(1, 3, len(gdp))).fit(),
        "ARMA": ARIMA(gdp - 0.8, order=(1, 0, 1), trend="n").fit(
            method="hannan_rissanen"
        ),
        "SARIMA given": seasonal.filter([0.3, -0.8, 0.8], cov_type="none"),
        "VARMAX given": varmax.filter(
            [0.3, 0.6, 0.1, 0.4, 0.1, 0.2, 0.8, 0.4, 0.5], cov_type="none"
        ),
        "ETS given": tsa.ETSModel(gdp).smooth([0.3, 1.0]),
        "components given": tsa.UnobservedComponents(gdp, "llevel").filter(
            [0.5, 0.1], cov_type="none"
        ),
    }
    checks = {name: smp.check_residuals(fit, 8) for name, fit in fits.items()}
    checks["plain"] = smp.check_residuals(AutoReg(gdp, 2).fit().resid, model_df=2)
    checks["plain joint"] = smp.check_residuals(VAR(growth).fit(1).resid, model_df=9)
    for name, check in checks.items():
        table = check.summary_frame()[["acf", "lower", "upper", "pvalue"]]
        outcome = check.statistic, check.df, check.nobs, check.mean_pvalue
        tables[f"residuals {name}"] = [*outcome, *table.to_numpy().ravel()]
    rivals = {order: AutoReg(gdp, order, hold_back=3).fit() for order in (1, 3)}
    tables["rivals"] = smp.check_models(rivals).drop(columns="unused_upper")
    return {name: np.asarray(v, dtype=float).ravel() for name, v in tables.items()}


def sharp_numbers():
    """Under "sharp" the estimates and normalizers stay, and the limits need not."""
    results = further_results("sharp", {"reps": 19})[0]
    return {
        name: np.append(res.params, res.self_normalizer())
        for name, res in results.items()
    }


def signatures():
    """Each public name, with its parameters if it is called by users."""

    def parameters(function):
        return [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(function).parameters.values()
        ]

    entries = {}
    for module in smp, smp.simulation:
        for name in module.__all__:
            item = getattr(module, name)
            called = inspect.isfunction(item) or hasattr(item, "from_formula")
            entries[name] = parameters(item) if called else []
            if inspect.isclass(item) and not issubclass(item, Warning):
                for key, member in inspect.getmembers(item):
                    if not key.startswith("_"):
                        taken = parameters(member) if callable(member) else []
                        entries[f"{name}.{key}"] = taken
    return entries


def write(path, entries):
    lines = [f'"{name}": {json.dumps(value)}' for name, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", smp.PivotalWarning)
    tables = {f"{m} {normalizer}": numbers(m, normalizer) for m, normalizer in FITS}
    tables["sharp cosine"] = sharp_numbers()
    tables["any"] = check_numbers() | further_check_numbers()
    tables |= {f"{method} options": option_numbers(method) for method in METHODS}
    record = {
        f"{fit} {name}": [float(f"{value:.10g}") for value in values]
        for fit, table in tables.items()
        for name, values in table.items()
    }
    write(RECORD, record | json.loads(RECORD.read_text()))  # earlier records stay
    write(SIGNATURES, signatures())
