"""Horizons, gains and contrasts."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import (
    arma,
    cosine_moments,
    forecast,
    monthly,
    padded_errors,
    prose,
    slow_measures,
)
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.api import VAR

import sm_pivotal as smp
from sm_pivotal.core.measures._gains import gain_measure
from sm_pivotal.core.measures._horizons import horizon_measures
from sm_pivotal.core.moments._moments import Moments
from sm_pivotal.simulation._derived_studies import NO_GAIN
from sm_pivotal.simulation._processes import Arma, Var

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
FITS = [
    {"method": "stable"},
    {"method": "paper"},
    {"method": "bootstrap", "reps": 39, "rng": 0},
    {"method": "stable", "normalizer": "cosine"},
    {"method": "sharp", "reps": 39},
]


def system(nobs=200, seed=0):
    coefs = np.array([[[0.5, 0.4, 0.0], [0.0, 0.3, 0.2], [0.1, 0.0, 0.6]]])
    x = Var(coefs).sample(np.random.default_rng(seed), 1, nobs)[0].T * [1, 5, 0.2]
    return pd.DataFrame(
        x, pd.period_range("1970Q1", periods=nobs, freq="Q"), list("abc")
    )


def padded_ahead(x, lag, horizon):
    zeros = np.zeros((lag + horizon, x.shape[1]))
    padded = np.vstack([zeros, x, zeros])
    past = np.hstack([np.roll(padded, horizon + j, axis=0) for j in range(lag)])
    left = padded - past @ np.linalg.lstsq(past, padded, rcond=None)[0]
    return np.square(left).sum(axis=0) / len(x)


def slow_size(function, x, nlags):
    acov, directions = cosine_moments(x - np.nanmean(x, axis=0), nlags, 20)
    return np.array(
        [
            (function(acov + 1e-5 * d) - function(acov - 1e-5 * d)) / 2e-5
            for d in directions
        ]
    )


def rms(slopes):
    return np.sqrt(np.mean(np.square(slopes), axis=0))


@pytest.mark.parametrize("options", FITS)
def test_horizons_are_least_squares_and_start_at_the_fit(options):
    data = system()
    x = (data - data.mean()).to_numpy()
    joint = smp.MultivariatePivotalFPE(data, 3).fit(**options)
    every = np.array([padded_ahead(x, 2, h) for h in range(1, 6)])
    for res, expected in (
        (joint, every.sum(axis=1)),
        (joint.component("b"), every[:, 1]),
        (
            smp.PivotalFPE(data.a, 3).fit(**options),
            [padded_ahead(x[:, :1], 2, h)[0] for h in range(1, 6)],
        ),
    ):
        ahead = pickle.loads(pickle.dumps(res.by_horizon(5, 2)))
        assert_allclose(ahead.fpe, expected)
        assert_allclose(ahead.params, 1 - ahead.fpe / res.fpe[0])
        assert (ahead.params.index.name, ahead.method) == ("horizon", res.method)
        for measure in "fpe", "rfpe", "rsquared":
            first = ahead.summary_frame(0.1, measure).loc[1]
            assert_allclose(first, res.summary_frame(0.1, measure).loc[2], rtol=1e-7)


def test_true_values_have_their_closed_forms():
    moments = Moments.of_process(Arma((0.8,)).acov(8))
    assert_allclose(
        horizon_measures(3, None)[0].value(moments), 0.64 ** np.arange(1, 7)
    )
    moments = Moments.of_process(Var(np.array([[[0.5, 0.8], [0, 0.3]]])).acov(4))
    gains = gain_measure(0, [1], 2).value(moments)[[0, 1, 3]]
    assert_allclose(gains, [0.404626, 0.403489, 0.403452], atol=1e-6)
    assert_allclose(gain_measure(1, [0], 2).value(moments), 0, atol=1e-12)


@pytest.mark.parametrize("gaps", [False, True])
def test_normalizers_are_their_definitions(gaps):
    data = system(300)
    if gaps:
        data.iloc[[5, 40, 41, 90], 0] = data.iloc[[7, 100], 1] = np.nan
    x = data.to_numpy()
    res = smp.MultivariatePivotalFPE(data, 2, missing="pairwise").fit("sharp", reps=39)
    slopes = slow_size(
        lambda g: np.array([forecast(g, 2, h)[0][1] for h in (1, 2, 3)]), x, 4
    )
    assert_allclose(
        res.component("b").by_horizon(3).self_normalizer("fpe"), rms(slopes), rtol=2e-5
    )

    def gain(g):
        alone = slow_measures(g[:, ::2, ::2])["errors"][1:, 0]
        return 1 - slow_measures(g)["errors"][1:, 0] / alone

    assert_allclose(
        res.gain("a", "b").self_normalizer(), rms(slow_size(gain, x, 2)), rtol=2e-5
    )
    assert res.gain("a", "b").pvalues.max() < 0.01
    a, b = (
        smp.PivotalFPE(data[n], 2, missing="pairwise").fit("sharp", reps=39)
        for n in "ab"
    )
    first, second = (
        slow_size(lambda g: slow_measures(g)["fpe"], x[:, [i]], 2) for i in (0, 1)
    )
    assert_allclose(
        a.contrast(b, "fpe").self_normalizer(), rms(first - second), rtol=2e-5
    )
    assert np.isfinite(a.contrast(b).conf_int()).all(axis=None)


def test_reach_counts_horizons_until_the_first_that_fails():
    ahead = (
        smp.PivotalFPE(arma(3000, (1, -1.2, 0.7)), 2)
        .fit("sharp", reps=99)
        .by_horizon(9)
    )
    for nu in 0.05, 0.2, 0.5, 0.9:
        shown = ahead.test_relevant(nu).reject.tolist()
        assert ahead.reach(nu) == [*shown, False].index(False)
    assert ahead.reach(0.9) == 0
    assert "at horizon 3" in prose(ahead.test_relevant(0.2, horizon=3))
    assert "at horizon 9" in prose(ahead)


@pytest.mark.parametrize("options", FITS)
def test_gains_are_least_squares_in_any_units(options):
    data = system()
    x = (data - data.mean()).to_numpy()
    res = smp.MultivariatePivotalFPE(data, 2).fit(**options)
    scaled = smp.MultivariatePivotalFPE(data * [1e-9, -3, 1e7], 2).fit(**options)
    for sources, rest in (None, [0]), ("b", [0, 2]), (["c"], [0, 1]):
        expected = [
            1 - padded_errors(x, p)[0] / padded_errors(x[:, rest], p)[0] for p in (1, 2)
        ]
        found, other = res.gain("a", sources), scaled.gain("a", sources)
        assert_allclose(found.gain, expected)
        assert_allclose(found.summary_frame(), other.summary_frame(), atol=1e-6)
        assert_allclose(found.pvalues, other.pvalues, atol=1e-9)
    for lag in 1, None:
        table = res.gain_table(lag, 0.1)
        assert table.index.names == ["target", "source"]
        assert len(table) == 6
        own = res.gain("c", "a")
        row = (
            own.summary_frame(0.1).drop(columns="self_normalizer").assign(p=own.pvalues)
        )
        assert_allclose(table.loc["c", "a"], row.loc[lag or 2], atol=1e-8)


def test_the_allowance_of_a_gain_counts_the_sources_coefficients():
    gain = smp.MultivariatePivotalFPE(system(), 3).fit().gain("a", "b")
    lags = np.arange(1, 4)
    adjusted = 1 - (1 - gain.gain) * (199 - 2 * lags) / (199 - 3 * lags)
    assert_allclose(gain.conf_int(clip=False).sum(axis=1), gain.gain + adjusted)


def test_unemployment_helps_to_forecast_growth(macro):
    data = pd.DataFrame(
        {"growth": np.log(macro.realgdp).diff(), "unemp": macro.unemp.diff()}
    )
    gain = smp.MultivariatePivotalFPE(data, 4).fit("sharp").gain("growth")
    granger = VAR(data.dropna()).fit(4).test_causality("growth", "unemp")
    assert max(gain.pvalues[4], granger.pvalue) < 0.05
    assert "the data show a gain at lags" in prose(gain.summary())


def test_the_test_of_no_gain_keeps_its_level_under_garch():
    cases = [("none, GARCH", 1000), ("small", 200)]
    trial = partial(NO_GAIN.trial, lags=(4,))
    table = replace(NO_GAIN, trial=trial, cases=cases).run(300)
    (size, theirs), (power, their_power) = table.to_numpy()
    assert size < 0.08 < theirs
    assert power > their_power - 0.05


@pytest.mark.parametrize("normalizer", ["l1", "l2", "range"])
def test_a_contrast_normalizes_the_difference_of_the_paths(normalizer):
    y = monthly(330)
    a, b = (
        smp.PivotalPACF(part, n).fit(normalizer=normalizer)
        for part, n in ((y[:90], 3), (y[90:], 5))
    )
    paths = [
        (r.path() - r.pacf).mul(r.path().index, axis=0).to_numpy()[:, :3]
        for r in (a, b)
    ]
    u = paths[0] - paths[1]
    size = {"l1": abs(u).mean(axis=0), "l2": rms(u), "range": np.ptp(u, axis=0)}[
        normalizer
    ]
    found, law = a.contrast(b), smp.pivot_distribution(20, normalizer)
    assert_allclose(found.params, a.pacf - b.pacf[:3])
    assert_allclose(found.self_normalizer(), size)
    assert_allclose(found.pvalues, 2 * law.sf(abs(found.params) / size))
    equivalence = found.test_relevant(0.5, alternative="less").pvalue
    assert_allclose(equivalence, law.cdf((abs(found.params) - 0.5) / size))


@pytest.mark.parametrize("options", FITS)
def test_a_contrast_turns_round_and_agrees_with_its_test(options):
    data = system()
    joint = smp.MultivariatePivotalFPE(data, 2).fit(**options)
    own = smp.PivotalFPE(data.a, 2).fit(**options)
    halves = [
        smp.PivotalFPE(part, 2).fit(**options) for part in (data.b[:70], data.b[70:])
    ]
    changes = smp.PivotalFPE(data.b.diff(4), 2).fit(**options)
    for a, b in (
        halves,
        (own, changes),
        (joint.component("a"), own),
        (joint.component("a"), joint.component("c")),
    ):
        found, back = a.contrast(b), b.contrast(a)
        assert_allclose(found.params, a.rsquared - b.rsquared)
        assert_allclose(
            found.conf_int(0.1), -back.conf_int(0.1).iloc[:, ::-1], atol=0.02
        )
        limits = found.conf_int(0.1)
        assert ((limits.lower > 0) | (limits.upper < 0)).equals(found.pvalues <= 0.1)
    assert (own.contrast(own).pvalues == 1).all()


def test_correlated_series_are_resampled_jointly():
    x = arma(300, (1, -0.6), columns=2) @ [[1, 1], [0, 0.2]]
    a, b = (smp.PivotalFPE(y, 1).fit("sharp") for y in x.T)
    found = a.contrast(b)
    assert (found.conf_int() @ [-1, 1])[1] < 0.5 * (a.conf_int() @ [-1, 1])[1]
    reach = (found.conf_int()["upper"] - found.params) / found.self_normalizer()
    assert_allclose(reach, stats.t(20).isf(0.025), rtol=0.15)


def fit(y, **options):
    return smp.PivotalFPE(y, 2).fit(**options)


def test_what_is_assumed_about_the_dates_is_said():
    y, z = monthly(200), monthly(200, seed=1)
    days = pd.bdate_range("2020", periods=200)
    for a, b, words in (
        (y[:80], y[80:].to_period(), "periods do not meet"),
        (
            y.reset_index(drop=True)[:80],
            y.reset_index(drop=True)[80:],
            "periods do not meet",
        ),
        (y.diff(12), z.to_period(), "on the same dates"),
        (
            y.set_axis(days).drop(days[[9, 50]]),
            z.set_axis(days).drop(days[70]),
            "on the same dates",
        ),
        (
            y.to_numpy(),
            z.to_numpy(),
            "no dates to go by. They are taken to be on the same",
        ),
        (
            y.to_numpy(),
            np.diff(z),
            "no dates to go by. They are taken to be on the same",
        ),
        (y.to_numpy()[:80], y.to_numpy()[80:], "taken to be periods that do not meet"),
    ):
        found = fit(a, method="sharp", reps=19).contrast(
            fit(b, method="sharp", reps=19)
        )
        assert words in prose(found)
        assert words in prose(found.summary())


def test_samples_that_overlap_in_part_are_refused():
    y = monthly(200)
    rows = y.reset_index(drop=True)
    for a, b in (
        (y[:150], y[50:]),
        (y[:101], y[100:]),
        (y, monthly(100, seed=1)),
        (y, y.to_period().groupby(y.index.to_period("Q")).mean()),
        (rows[:150], 2 * rows[50:]),
        (y.to_numpy()[:150], y.to_numpy()[50:]),
        (y.to_numpy(), y.to_numpy()[:100]),
    ):
        with pytest.raises(ValueError, match=r"overlap in part.*common dates"):
            fit(a).contrast(fit(b))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.by_horizon(100), "from 1 to 99, so that with lag=2"),
        (lambda r: r.by_horizon(3, lag=5), "lag must be a whole number from 1 to 2"),
        (lambda r: r.by_horizon(3).estimate("ratio"), "'rsquared', 'rfpe', 'fpe'"),
        (lambda r: r.by_horizon(3).test_relevant(0.1, 4), "horizon must be"),
        (lambda r: r.gain("d"), "target must be one of 'a', 'b', 'c'"),
        (lambda r: r.gain("a", ["b", "e"]), "each source must be one of"),
        (lambda r: r.gain("a", ["a", "b"]), "not the target 'a'"),
        (lambda r: r.gain("a", []), "at least one series"),
        (
            lambda r: smp.MultivariatePivotalFPE(arma(50)).fit().gain_table(),
            "two series",
        ),
        (
            lambda r: r.contrast(fit(system().a, method="sharp")),
            "differ in method: 'stable' against 'sharp'",
        ),
        (
            lambda r: r.contrast(fit(system().a, normalizer="l2")),
            "differ in normalizer",
        ),
        (lambda r: r.contrast(fit(system().a, grid=10)), "differ in grid"),
        (
            lambda r: r.contrast(smp.PivotalFPE(system().a, trend="ct").fit()),
            "differ in trend",
        ),
        (lambda r: r.contrast(smp.PivotalACF(system().a).fit()), "have no 'rsquared'"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(ValueError, match=message):
        call(smp.MultivariatePivotalFPE(system(), 2).fit())


def test_each_answer_prints_and_plots_its_numbers():
    data = system().rename(columns={"a": r"$\oops$ " * 9})
    res = smp.MultivariatePivotalFPE(data, 2).fit()
    parts = [res.component(name) for name in data]
    for found in (
        parts[0].by_horizon(4),
        res.gain(data.columns[0]),
        parts[0].contrast(parts[1]),
    ):
        assert max(map(len, str(found.summary()).splitlines())) <= 80
        assert f"{found.params.iloc[-1]:.3f} (95% interval" in prose(found)
        figure = found.plot()
        figure.canvas.draw()
        assert_allclose(figure.axes[0].lines[1].get_ydata(), found.params)
    figure = res.plot_gains()
    figure.canvas.draw()
    assert_allclose(figure.axes[0].lines[0].get_xdata(), res.gain_table()["estimate"])
