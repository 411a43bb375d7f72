"""True values, and small seeded versions of the Monte Carlo studies."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from helpers import arma
from numpy.testing import assert_allclose
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.api import AutoReg
from statsmodels.tsa.arima_process import ArmaProcess
from statsmodels.tsa.stattools import acf, pacf
from statsmodels.tsa.tsatools import lagmat

import sm_pivotal as smp
from sm_pivotal.core.measures._by_lag import MEASURES
from sm_pivotal.simulation import calibrate, replicate_paper
from sm_pivotal.simulation.__main__ import _STUDIES
from sm_pivotal.simulation._paper import last_coefficient
from sm_pivotal.simulation._peers import PEERS, Task
from sm_pivotal.simulation._processes import PROCESSES
from sm_pivotal.simulation._runs import Runs


@pytest.fixture(scope="module")
def paper():
    return replicate_paper(1000, progress=False)


def test_true_values_of_arma_processes():
    ar, ma = [1, -0.5, 0.2], [1, 0.4]
    table = smp.population_measures(ar, ma, 40, sigma2=3.0)
    assert_allclose(table["pacf"], ArmaProcess(ar, ma).pacf(41)[1:], atol=1e-12)
    assert_allclose(table["rfpe"], np.cumprod(1 - table["pacf"] ** 2))
    assert_allclose(table["fpe"][40], 3.0)
    p = np.arange(1, 11)
    closed_form = (1 - 0.8 ** (2 * p + 4)) / (1 - 0.8 ** (2 * p + 2))
    assert_allclose(smp.population_measures(ma=[1, -0.8])["fpe"], closed_form)
    assert (smp.population_measures()["rsquared"] == 0).all()


def test_true_values_of_vector_processes():
    assert_allclose(
        smp.var_population_measures([[0.5, 0.8], [0, 0.3]], nlags=2)["fpe"], 2
    )
    table = smp.var_population_measures(PROCESSES["VAR(3)"].coefs, nlags=3)
    assert_allclose(table["rfpe"], [0.2477, 0.1556, 0.1544], atol=5e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: smp.population_measures([0.5]), "starts with 1"),
        (lambda: smp.population_measures([1, -1]), "not stationary"),
        (lambda: smp.population_measures(sigma2=0), "above 0"),
        (lambda: smp.var_population_measures(np.eye(2)), "not stationary"),
        (
            lambda: smp.var_population_measures(np.eye(2) / 2, np.ones((2, 2))),
            "definite",
        ),
        (lambda: calibrate(processes=["AR(9)"]), "'AR\\(2\\)'"),
    ],
)
def test_bad_processes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("name", PROCESSES)
def test_samples_have_their_processes_autocovariances(name):
    x = PROCESSES[name].sample(np.random.default_rng(0), 4000, 3)
    products = (
        x[:, :, None, 1:] * x[:, None, :, 1:2],
        x[:, :, None, 2] * x[:, None, :, 1],
    )
    for lag, values in enumerate([products[0][..., 0], products[1]]):
        error = values.std(axis=0) / np.sqrt(4000)
        assert (
            abs(values.mean(axis=0) - PROCESSES[name].acov(1)[lag]) < 4 * error
        ).all()


@pytest.mark.parametrize("method", ["stable", "paper"])
@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
def test_the_studies_compute_what_a_user_gets(method):
    runs = Runs("VAR(3)", 200, 9, (0, 0))
    lower, upper = runs.fit(2, method, "c")[MEASURES["rsquared"]].interval(0.1)
    own = (
        smp.MultivariatePivotalFPE(runs.x[4].T, 2).fit(method).conf_int(0.1, "rsquared")
    )
    assert_allclose(np.c_[lower[4], upper[4]], own)


def test_the_batched_ar_interval_is_autoregs():
    y = arma(100)
    fit = AutoReg(y, 4).fit()
    assert_allclose(
        np.ravel(last_coefficient(y[None], 4)), [fit.params[-1], fit.bse[-1]]
    )


def test_table_1(paper):
    printed = [
        [0.679, 0.613, 0.366, 0.325, 0.305, 0.305, 0.305],
        [0.415, 0.404, 0.393, 0.377, 0.324, 0.322, 0.318],
    ]
    assert paper.table1.round(3).to_numpy().tolist() == printed
    geometric = PROCESSES["geometric MA"].truth("rfpe", 6)[1::2]
    assert geometric.round(3).tolist() == [0.167, 0.165, 0.165]


def test_table_2(paper):
    table = paper.table2
    assert (table["z"].abs() < 3).all()
    assert_allclose(table["length"], table["printed_length"], rtol=0.1)
    assert abs(table["dropped"]["AR(4)", 100, 4, "pivotal"] - 0.18) < 0.04


def test_figure_2(paper):
    hits = paper.figure2.query("lag == true_order")
    expected = [0.47, 0.58, 0.78, 0.92, 0.99, 0.11, 0.15, 0.27, 0.40, 0.84]
    assert (abs(hits["order"] - expected) < 3 * hits["order_se"] + 0.01).all()
    early = paper.figure2.query("0 < lag < true_order")["certified_order"]
    assert early.groupby(["process", "nobs"]).sum().max() < 0.1


def test_figures_1_and_3(paper):
    for table, alpha in (paper.figure1, 0.05), (paper.figure3, 0.10):
        curves = table.query("nobs == 1000")["reject"].to_numpy().reshape(-1, 21)
        assert_allclose(curves[:, 6], alpha, atol=0.035)  # the true value
        assert curves[:, 0].max() < 0.02
        assert curves[:, -1].min() > 0.98


def test_asymptotic_intervals_cover_on_long_series():
    cells = calibrate(
        2000, nobs=[2000], processes=["AR(1) 0.3"], methods=["stable", "paper"]
    )
    cells = cells.query("lag <= 2 and method != 'band'")
    assert_allclose(cells["coverage"], 0.9, atol=0.025)  # 3.7 standard errors
    assert_allclose(cells["coverage"] + cells["below"] + cells["above"], 1)
    assert (cells["runs"] == 2000).all()


def test_the_bootstrap_covers_where_stable_does_not():
    options = {"nobs": [100], "processes": ["AR(1) 0.9"], "reps": 99, "progress": False}
    options |= {"measures": ["rfpe"], "normalizers": ["l1"]}
    cells = calibrate(400, methods=["stable", "bootstrap"], **options)
    means = cells["coverage"].groupby("method").mean()
    assert abs(means["bootstrap"] - 0.9) < 0.045  # three standard errors
    assert means["stable"] < 0.84


def test_the_command_line(tmp_path):
    command = [sys.executable, "-m", "sm_pivotal.simulation", "paper", "--runs", "20"]
    done = subprocess.run(
        [*command, "--out", tmp_path], capture_output=True, text=True, check=True
    )
    assert "Table 2" in done.stdout
    assert len(list(tmp_path.glob("figure?.png"))) == 3
    assert len(pd.read_csv(tmp_path / "table2.csv")) == 32


def test_the_peers_are_statsmodels_and_archs_intervals():
    y, lags = arma(120), np.array([1, 3])
    found = {
        name: peer(Task(y[None], [5], lags, 0.1, 99), ["pacf", "acf", "rfpe"])
        for name, peer in PEERS.items()
    }
    limits = {
        (name, m): v[1:, 0].T for name, own in found.items() for m, v in own.items()
    }
    assert_allclose(limits["band", "acf"], acf(y, nlags=3, alpha=0.1)[1][lags])
    assert_allclose(limits["band", "pacf"], pacf(y, 3, "ywm", 0.1)[1][lags])
    options = {"maxlags": 4, "use_correction": True}
    fit = AutoReg(y, 3).fit(cov_type="HAC", cov_kwds=options)
    assert_allclose(limits["newey-west", "pacf"][1], fit.conf_int(0.1)[-1])
    block = optimal_block_length(y)["stationary"].iloc[0]
    theirs = StationaryBootstrap(block, y, seed=5).conf_int(
        lambda x: pacf(x, 3, "ywm")[lags], 99, "percentile", 0.9
    )
    assert_allclose(limits["arch", "pacf"], theirs.T)

    def regress(rows):
        fit = OLS(rows[:, 0], add_constant(rows[:, 1:])).fit()
        return np.array([fit.params[-1], 1 - fit.rsquared])

    rows = StationaryBootstrap(block, lagmat(y, 3, "both", "in"), seed=5)
    ours = [limits["arch-rows", measure][1] for measure in ("pacf", "rfpe")]
    assert_allclose(ours, rows.conf_int(regress, 99, size=0.9).T)


@pytest.mark.parametrize("name", _STUDIES)
def test_every_study_runs(name):
    study = _STUDIES[name]
    # Of the break study's cases, only one with a break has an error of the date.
    cases = [case for case in study.cases if "midway" in str(case)] or study.cases
    table = replace(study, cases=cases[:1]).run(2)
    assert list(table.index.names) == list(study.keys)
    assert np.isfinite(table).all(axis=None)
