"""Any model's series and implied values, against its own simulation and form."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pmdarima
import polars as pl
import pyarrow as pa
import pytest
from helpers import arma, assert_same, monthly, prose, slow_measures
from numpy.testing import assert_allclose
from pmdarima.pipeline import Pipeline
from scipy import stats
from scipy.linalg import solve_discrete_lyapunov
from scipy.signal import lfilter
from statsmodels.tsa import stattools
from statsmodels.tsa.api import ARIMA, SARIMAX, VAR, AutoReg
from statsmodels.tsa.deterministic import DeterministicProcess

import sm_pivotal as smp

pytestmark = pytest.mark.filterwarnings("ignore:::statsmodels", "ignore:::pmdarima")
NOBS, LONG = 1500, 30


def state_space_acov(results, differences, nlags):
    """Those of the differenced observations, from the matrices alone."""
    form = results.filter_results
    design, step, load = (
        m[..., 0] for m in (form.design, form.transition, form.selection)
    )
    response, state = [], load
    for _ in range(400):
        response.append((design @ state).item())
        state = step @ state
    noise = np.eye(400)[0]
    acov = np.zeros(nlags + 1)
    for weights, variance in (response, form.state_cov), (noise, form.obs_cov):
        weights = np.convolve(weights, differences)[:400]
        acov += (
            variance[0, 0, 0]
            * np.correlate(weights, weights, "full")[399 : 400 + nlags]
        )
    return acov[:, None, None]


def random_state_space(rng):
    p, d, q, sp, sd, sq = rng.integers([3, 2, 2, 2, 2, 2]).tolist()
    options = {"order": (p, d, q), "seasonal_order": (sp, sd, sq, 4)}
    options["exog"] = (
        20 * arma(NOBS, seed=int(rng.integers(99))) if rng.random() < 0.5 else None
    )
    kind = ARIMA if rng.random() < 0.3 else SARIMAX
    powers = rng.integers(2, size=3).tolist()
    options["trend"] = [0] * (d + sd) * (kind is ARIMA) + powers[: 3 - (kind is ARIMA)]
    if not any(options["trend"]):
        options["trend"] = "n"
    if kind is SARIMAX:
        options["measurement_error"] = rng.random() < 0.5
        options["hamilton_representation"] = not d + sd and rng.random() < 0.3
    model = kind(np.zeros(NOBS), **options)
    params = []
    for name in model.param_names:
        if name.startswith(("ar.", "ma.")):
            params.append(rng.uniform(-0.4, 0.4))
        elif name in ("sigma2", "var.measurement_error"):
            params.append(rng.uniform(0.5, 2) * (4 if name == "sigma2" else 1))
        else:
            params.append(
                rng.uniform(0.01, 0.03) if "." in name else rng.uniform(0.5, 1)
            )
    shocks = {
        "measurement_shocks": rng.normal(size=NOBS)
        * np.sqrt(params[-2] if options.get("measurement_error") else 0),
        "state_shocks": rng.normal(size=NOBS) * np.sqrt(params[-1]),
    }
    y = model.simulate(params, NOBS, initial_state=np.zeros(model.k_states), **shocks)
    if rng.random() < 0.3:
        options["concentrate_scale"] = True
        *params, sigma2 = params
        if options.get("measurement_error"):
            params[-1] /= sigma2
    # The first rows are a burn-in.
    options |= {
        "trend_offset": 41,
        "exog": None if options["exog"] is None else options["exog"][40:],
    }
    differences = np.convolve([1, -1] if d else [1], [1, 0, 0, 0, -1] if sd else [1])
    return kind(y[40:], **options).filter(params), differences


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_random_state_space_model(seed):
    results, differences = random_state_space(np.random.default_rng(seed))
    res = smp.PivotalFPE.from_results(results, LONG).fit()
    implied = res.compare_model(results, measure="fpe").summary_frame()["implied"]
    expected = slow_measures(state_space_acov(results, differences, LONG))["fpe"]
    assert_allclose(implied, expected, rtol=1e-6)
    assert_allclose(res.fpe[LONG], np.var(results.resid[50:]), rtol=0.06)
    assert_allclose(
        res.fpe[LONG], results.filter_results.forecasts_error_cov[0, 0, -1], rtol=0.16
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_random_autoregression(seed):
    rng, nobs = np.random.default_rng(seed), 600
    dim, order = int(rng.choice([1, 1, 2, 3])), int(rng.integers(1, 5))
    trend = str(rng.choice(["n", "c", "ct", "t" if dim == 1 else "ctt"]))
    coefs = rng.uniform(-0.1, 0.1, (order, dim, dim)) / dim / order
    coefs[rng.integers(order)] += 0.8 * np.eye(dim) * rng.choice([-1, 1])
    time = np.arange(-200, nobs)
    x = [arma(nobs + 200, seed=seed), np.sin(time), time > 300][seed % 3] * 30.0
    push = np.outer(x, rng.normal(size=dim)) + rng.normal(size=(nobs + 200, dim))
    y = push + 5 * ("c" in trend) + 0.1 * ("t" in trend) * (time[:, None] + 1)
    for t in range(order, len(y)):
        y[t] += np.einsum("lij,lj->i", coefs, y[t - order : t][::-1])
    y, x = y[200:], x[200:]
    if dim == 1:
        results = AutoReg(y, order, trend, exog=x).fit()
        noise, fitted = (
            np.array([[results.sigma2]]),
            results.params[-order - 1 : -1, None, None],
        )
    else:
        results = VAR(y, exog=x).fit(order, trend=trend)
        noise, fitted = results.sigma_u, results.coefs
    res = smp.MultivariatePivotalFPE.from_results(results, order + 2).fit()
    # Zero padding adds about a variance for each lag, and the start may add as much.
    excess = res.fpe[order + 2] / np.mean(np.square(results.resid)) / dim - 1
    assert -0.03 < excess < 0.1
    step, shocks = np.eye(order * dim, k=-dim), np.zeros((order * dim,) * 2)
    step[:dim], shocks[:dim, :dim] = np.hstack(list(fitted)), noise
    state = solve_discrete_lyapunov(step, shocks)
    acov = [
        (np.linalg.matrix_power(step, h) @ state)[:dim, :dim] for h in range(order + 3)
    ]
    implied = res.compare_model(results, measure="fpe").summary_frame()["implied"]
    assert_allclose(implied, slow_measures(np.array(acov))["fpe"], rtol=1e-7)


@pytest.mark.parametrize("lags", [1, 3, [1, 12]])
def test_dummies_as_exog_are_seasons(lags):
    time = np.arange(240)
    y = arma(240) + 30 * np.sin(time * np.pi / 6)
    fits = [
        AutoReg(y, lags, seasonal=True, period=12).fit(),
        AutoReg(y, lags, exog=np.eye(12)[time % 12][:, 1:]).fit(),
    ]
    assert_same(
        *(smp.PivotalFPE.from_results(fit, 3).fit() for fit in fits), "fpe", 1e-6
    )


def test_deterministic_terms_that_lags_change_echo_too():
    time = np.arange(-200, 730) + 1.0
    y = lfilter([1], [1, -0.9], arma(930, (1,)) + time + 0.01 * time**2)[200:]
    process = DeterministicProcess(pd.RangeIndex(730), order=2)
    fit = AutoReg(y, 1, "n", deterministic=process).fit()
    assert_allclose(
        smp.PivotalFPE.from_results(fit, 1).fit().fpe[1], fit.sigma2, rtol=0.03
    )


@pytest.mark.parametrize("dtype", ["uint8", "uint64", "int8", "bool"])
def test_differences_are_taken_in_numbers(dtype):
    y = (
        np.random.default_rng(0)
        .integers(0, 2 if dtype == "bool" else 256, 100)
        .astype(dtype)
    )
    expected = np.diff(y.astype(float))
    fit = ARIMA(y, order=(1, 1, 0)).filter([0.1, 1.0])
    assert_allclose(smp.PivotalPACF.from_results(fit).endog, expected)
    data = pd.DataFrame({"y": y})
    for table in data, data.convert_dtypes(), pl.from_pandas(data), pa.table(data):
        assert_allclose(smp.PivotalPACF.from_formula("y.diff()", table).endog, expected)
    if dtype.startswith("u"):
        wrapped = SARIMAX(y, order=(0, 1, 0), simple_differencing=True).filter([1.0])
        with pytest.raises(ValueError, match="astype"):
            smp.PivotalPACF.from_results(wrapped)
        model = smp.PivotalPACF.from_formula("I(y - z)", data.assign(z=y[::-1]))
        assert_allclose(model.endog, y.astype(float) - y[::-1])


def test_a_var_that_is_reordered_or_fitted_again(growth):
    model = VAR(growth * [1, 10, 100])
    fit = model.fit(2)
    other = fit.reorder(["realinv", "realgdp", "realcons"])
    model.fit(1, trend="ct")
    for results in fit, other:
        res = (
            smp.MultivariatePivotalFPE.from_results(results, 2)
            .fit()
            .component("realgdp")
        )
        for compared in fit, other:
            table = res.compare_model(compared, measure="fpe").summary_frame()
            assert_allclose(table["implied"][2], fit.sigma_u.iloc[0, 0])
            assert_allclose(table["estimate"][2], fit.sigma_u.iloc[0, 0], rtol=0.1)


def test_pmdarima_fits():
    y = monthly(150).cumsum()
    plain = pmdarima.ARIMA((1, 1, 0))
    with pytest.raises(TypeError, match="unfitted"):
        smp.PivotalPACF.from_results(plain)
    auto = pmdarima.AutoARIMA(
        d=1, seasonal=False, max_p=1, start_p=1, max_q=0, start_q=0
    )
    pipeline = Pipeline([("arima", pmdarima.ARIMA((1, 1, 0)))])
    for fit in plain.fit(y), auto.fit(y), pipeline.fit(y):
        res = smp.PivotalPACF.from_results(fit, 3).fit()
        assert_allclose(res.model.endog, y.diff()[1:])
        assert not res.compare_model(fit).flagged


@pytest.mark.parametrize(
    "convert",
    [pa.Table.from_pandas, pa.RecordBatch.from_pandas, lambda d: dd.from_pandas(d, 2)],
)
def test_other_tables_keep_their_names_and_dates(convert):
    data = pd.concat({"a": monthly(), "b": monthly(seed=1)}, axis=1)
    table, x = convert(data[::-1]), monthly(seed=2)
    res = smp.MultivariatePivotalFPE(table, 2, seasonal=True, exog=x).fit()
    assert_same(res, smp.MultivariatePivotalFPE(data, 2, seasonal=True, exog=x).fit())
    assert res.model.endog_names == list(smp.fit_many(table, 2)) == ["a", "b"]
    assert list(smp.fit_many(pl.from_pandas(data).lazy(), 2)) == ["a", "b"]


@pytest.mark.parametrize(
    "term", ["I(x > 0)", "C(x > 0)", "np.where(x > 0, 1, 0)", "I((x > 0) & (x < 9))"]
)
@pytest.mark.parametrize(
    "convert",
    [
        lambda d: d.astype("Float64"),
        lambda d: d.astype("float64[pyarrow]"),
        pl.from_pandas,
        pa.Table.from_pandas,
    ],
)
def test_a_nullable_hole_stays_a_hole(term, convert):
    data = pd.DataFrame(arma(100, columns=2), columns=["y", "x"])
    data.loc[40, "x"] = np.nan
    dummy = (1.0 * (data.x > 0)).mask(data.x.isna())
    expected = smp.PivotalFPE(data.y, 2, exog=dummy, missing="drop").fit()
    model = smp.PivotalFPE.from_formula(f"y ~ {term}", convert(data), 2, missing="drop")
    assert_same(model.fit(), expected)


def test_nullable_columns_keep_their_logic():
    data = pd.DataFrame(arma(100, columns=2), columns=["y", "x"])
    data = data.assign(flag=data.x > 0, n=np.arange(100) % 3)
    for formula in (
        "y ~ I(~flag)",
        "y ~ x:flag",
        "y ~ bs(x, 4) + C(n)",
        "I((x > 0).diff()) ~ center(y)",
    ):
        plain, nullable = (
            smp.PivotalFPE.from_formula(formula, d, 2).fit()
            for d in (data, data.convert_dtypes())
        )
        assert_same(plain, nullable)
    assert set(plain.model.endog) == {-1, 0, 1}


def test_subset_picks_rows_as_loc_does():
    data, z = (
        pd.concat({"y": monthly(), "x": monthly(seed=1)}, axis=1),
        arma(120, seed=2),
    )
    expected = smp.PivotalFPE(data.y[40:].diff(), 2, exog=np.c_[data.x, z][40:]).fit()
    late = data.index >= data.index[40]
    for subset in late, pd.Series(late, data.index), data.index[late]:
        model = smp.PivotalFPE.from_formula("y.diff() ~ x + z", data, 2, subset=subset)
        assert_same(model.fit(), expected)
    with pytest.raises(ValueError, match="subset must be"):
        smp.PivotalFPE.from_formula("y", data, subset=late[1:])


def test_pacf_takes_what_it_computes_and_refuses_the_rest():
    y = arma(200)
    for method in "ywm", "ywmle", "ldb":
        assert_allclose(smp.pacf(y, 5, method=method), stattools.pacf(y, 5, method))
    found = smp.pacf(y, 5, 0.05, result_object=False)
    assert found._fields == ("pacf", "confint")
    assert smp.pacf(y, 5, result_object=True).confint is None
    for call in smp.pacf, smp.plot_pacf:
        with pytest.raises(ValueError, match=r'method="ywm".*got \'ols\''):
            call(y, method="ols")
    ax = smp.plot_pacf(y, lags=10, zero=False, method="ywm", auto_ylims=True).axes[0]
    limits = smp.pacf(y, 10, 0.05).confint[1:]
    assert -0.9 < ax.get_ylim()[0] < limits.min() < limits.max() < ax.get_ylim()[1]


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
def test_simultaneous_intervals_are_wider_by_about_sidaks_level(method):
    # The level is far in the tail, which only many resamples tell.
    options = {"normalizer": "cosine", "reps": 9999, "rng": 0}
    res = smp.PivotalPACF(arma(800, (1,)), 10).fit(method, **options)
    joint = res.summary_frame(0.1, simultaneous=True)
    reach = (joint["upper"] - joint["estimate"]) / joint["self_normalizer"]
    sidak = stats.t(20).isf((1 - 0.9**0.1) / 2)
    assert_allclose(reach, sidak, rtol=1e-9 if method == "stable" else 0.12)
    assert (joint["upper"] > res.conf_int(0.1)["upper"]).all()
    bars = res.plot(alpha=0.1, simultaneous=True).axes[0].lines[0].get_ydata()
    assert_allclose(bars.reshape(-1, 3)[:, :2], joint[["lower", "upper"]])


def test_resamples_know_that_errors_move_together():
    res = smp.PivotalFPE(arma(800), 10).fit("sharp")
    joint, single = (res.conf_int(0.1, simultaneous=s) @ [-1, 1] for s in (True, False))
    assert (joint / single).between(1, 1.25).all()


def test_the_verdict_leads_with_all_lags_at_once():
    y = arma(400, (1, -0.5), (1, 0.6))
    wrong, right = AutoReg(y, 1).fit(), ARIMA(y, order=(1, 0, 1)).fit()
    pacf, errors = (
        e(y).fit("sharp", reps=199) for e in (smp.PivotalPACF, smp.PivotalFPE)
    )
    assert "the data show no fault in ARIMA(1, 0, 1)" in prose(
        pacf.compare_model(right)
    )
    assert "at no lag" not in prose(pacf.compare_model(right))
    found = pacf.compare_model(wrong, simultaneous=True)
    assert found.flagged
    assert found.outside[0] == 2
    assert prose(found).index("simultaneous") < prose(found).index("Taken singly")
    found = errors.compare_model(wrong, simultaneous=True)
    assert found.flagged
    assert "barely detect" in prose(found)
    assert "the model's are outside their intervals at lag" in prose(found)
