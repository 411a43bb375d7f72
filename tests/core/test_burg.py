"""Burg's estimates, the warning that points to them, and the symmetric normalizer."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import arma, prose, slow_measures
from numpy.testing import assert_allclose
from scipy.linalg import solve_sylvester
from statsmodels.tools.sm_exceptions import MissingDataError
from statsmodels.tsa.api import VAR, AutoReg, acovf, pacf
from statsmodels.tsa.stattools import levinson_durbin_pacf

import sm_pivotal as smp
from sm_pivotal.simulation._processes import PROCESSES, Arma

BURG = {"estimates": "burg"}


@pytest.fixture
def airline():
    file = Path(__file__).parents[2] / "notebooks" / "data" / "airline.csv"
    return np.log(pd.read_csv(file)["passengers"]).diff().dropna().to_numpy()


def leading_pair(nobs=150, seed=1):
    """The second series nearly determines the first, three rows later."""
    lead, noise = arma(nobs + 3, (1, 0.4), seed=seed), arma(nobs, (1,), seed=seed + 1)
    return pd.DataFrame({"sales": 8 * lead[:-3] + noise, "lead": lead[3:]})


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
def test_the_estimates_are_those_of_statsmodels(airline, method):
    kappa = pacf(airline, 13, method="burg")
    fits = (smp.PivotalPACF, smp.PivotalFPE, smp.PivotalACF)
    partial, errors, plain = (
        own(airline, 13).fit(method, reps=99, **BURG) for own in fits
    )
    assert_allclose(partial.pacf, kappa[1:], atol=1e-12)
    assert_allclose(errors.fpe[1:], airline.var() * np.cumprod(1 - kappa[1:] ** 2))
    assert_allclose(errors.fpe[13], AutoReg(airline, 13).fit().sigma2, rtol=0.02)
    assert_allclose(plain.acf, levinson_durbin_pacf(kappa)[1][1:])
    assert_allclose(errors.acovf, acovf(airline, nlag=13))
    assert_allclose(errors.path("fpe").iloc[-1], errors.fpe, rtol=1e-4)
    assert_allclose(smp.pacf(airline, 13, method="burg"), kappa, atol=1e-12)
    assert (errors.estimates, errors.normalizer) == ("burg", "cosine")
    assert "Burg" in str(errors.summary())


def test_the_normalizers_are_their_definition():
    y = arma(120, (1, -0.6, 0.3))
    f = b = y - y.mean()

    def size(terms, lag):
        places = (np.arange(len(terms)) + lag / 2 + 0.5) / 120
        waves = np.sqrt(2) * np.cos(np.pi * np.outer(range(1, 21), places))
        return np.sqrt(np.mean((waves @ (terms - terms.mean())) ** 2))

    expected = []
    for lag in 1, 2, 3:
        f, b = f[1:], b[:-1]
        kappa = 2 * f @ b / (f @ f + b @ b)
        expected.append(
            size((2 * f * b - kappa * (f**2 + b**2)) / (f @ f + b @ b), lag)
        )
        f, b = f - kappa * b, b - kappa * f
    found = smp.PivotalPACF(y, 3).fit(**BURG).self_normalizer()
    assert_allclose(found, expected, rtol=1e-6)
    last = smp.PivotalFPE(y, 3).fit(**BURG).summary_frame(measure="fpe").loc[3]
    relative = size(f**2 / (f @ f), 3)
    assert_allclose(last["self_normalizer"], last["estimate"] * relative, rtol=1e-4)


def test_several_series_follow_nuttall_and_strand():
    data = leading_pair()
    f = b = (data - data.mean()).to_numpy().T
    error = back = f @ f.T / len(data)
    for _ in range(4):
        f, b = f[:, 1:], b[:, :-1]
        inverse, back_inverse = np.linalg.inv([error, back])
        cross = solve_sylvester(f @ f.T @ inverse, back_inverse @ b @ b.T, 2 * f @ b.T)
        gain, back_gain = cross @ back_inverse, cross.T @ inverse
        f, b = f - gain @ b, b - back_gain @ f
        error, back = error - gain @ cross.T, back - back_gain @ cross
    res = smp.MultivariatePivotalFPE(data, 4).fit(**BURG)
    found = [res.component(name).fpe[4] for name in data]
    assert_allclose(found, np.diag(error), rtol=1e-4)
    other = smp.MultivariatePivotalFPE(data.iloc[:, ::-1] * [1e6, -1], 4).fit(**BURG)
    assert_allclose(
        other.gain("sales").summary_frame(),
        res.gain("sales").summary_frame(),
        atol=1e-5,
    )


def test_several_series_get_about_the_error_of_a_var():
    ratios = [
        smp.MultivariatePivotalFPE(data, 4).fit(**BURG).fpe[4]
        / np.trace(VAR(data).fit(4).sigma_u_mle)
        for data in (leading_pair(seed=2 * i + 1) for i in range(30))
    ]
    assert_allclose(np.median(ratios), 1, atol=0.08)


@pytest.mark.parametrize("nobs", [15_000, 30_000])
def test_in_a_long_sample_everything_agrees_with_yule_and_walker(nobs):
    x = arma(nobs, (1, -0.5, 0.3), columns=2) @ [[1, 0.5], [0, 1]]
    x[1:, 0] += 0.7 * x[:-1, 1]
    tables = []
    for options in {"normalizer": "cosine"}, BURG:
        joint = smp.MultivariatePivotalFPE(x, 3).fit(**options)
        one, two = (smp.PivotalFPE(own, 3).fit(**options) for own in x.T)
        results = joint, joint.gain("y1"), joint.gain("y1").by_horizon(2)
        results += joint.ccf("y1", "y2"), one.by_horizon(3), one.contrast(two, "fpe")
        frames = [res.summary_frame() for res in results]
        tables.append(pd.concat([*frames, joint.summary_frame(measure="fpe")]))
    assert_allclose(tables[1]["estimate"], tables[0]["estimate"], atol=2e-3)
    assert_allclose(
        tables[1]["self_normalizer"], tables[0]["self_normalizer"], rtol=0.08
    )


@pytest.mark.parametrize("method", ["stable", "sharp"])
@pytest.mark.parametrize("gaps", [False, True])
def test_windows_breaks_and_panels_inherit_it(method, gaps):
    data = pd.DataFrame(arma(160, (1, -0.7), columns=3))
    data = data.mask(gaps & (np.arange(480).reshape(-1, 3) % 61 == 30))
    terms, options = {"trend": "ct", "missing": "pairwise"}, {"reps": 39, **BURG}

    def fit(y):
        return smp.PivotalFPE(y, 2, **terms).fit(method, **options)

    res, y = fit(data[0]), data[0]
    last = res.rolling(100, step=60, measure="fpe").summary_frame().iloc[-1]
    assert_allclose(last, fit(y[60:]).summary_frame(measure="fpe").loc[2], rtol=1e-4)
    test = res.test_break()
    assert_allclose(test.after, fit(y[test.date :]).rsquared[2])
    many = smp.fit_many(data, 2, method=method, **terms, **options)
    for name in data:
        assert_allclose(
            many.summary_frame().loc[name], fit(data[name]).summary_frame(), rtol=1e-4
        )
    assert_allclose(res.by_horizon(3).params[1], res.rsquared[2])
    with pytest.raises(ValueError, match="differ in estimates"):
        res.contrast(smp.PivotalFPE(data[1], 2, **terms).fit(method, reps=39))


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
def test_gaps_in_a_persistent_series():
    rng = np.random.default_rng(0)
    x = Arma((0.97,)).sample(rng, 100, 500)[:, 0].T
    x[rng.random(500) < 0.04] = np.nan
    many = smp.fit_many(x, 5, missing="pairwise", **BURG)
    errors = many.summary_frame(measure="fpe").xs(5, level="lag")["estimate"]
    assert np.sqrt(np.mean((errors - 1) ** 2)) < 0.1
    with pytest.warns(smp.PivotalWarning) as caught:
        usual = smp.fit_many(x, 5, missing="pairwise")
    assert smp.EndEffectWarning in {warning.category for warning in caught}
    off = usual.summary_frame(measure="fpe").xs(1, level="lag")["estimate"] - 1
    assert usual.info["end_effect"][off.abs() > 0.35].all()
    y = np.where(rng.random(200) < 0.2, np.nan, arma(200))
    with pytest.warns(smp.IndefiniteWarning, match="too few runs"):
        res = smp.PivotalFPE(y, 20, missing="pairwise").fit("sharp", **BURG)
    table = res.summary_frame(measure="fpe")
    assert table[:4].notna().all(axis=None)
    assert table["estimate"].min() > 0.7


def test_holidays_are_to_be_dropped():
    y = pd.Series(arma(300), pd.bdate_range("2021-01-04", periods=300))
    holes = np.arange(300) % 28 == 10
    with pytest.raises(MissingDataError, match=r"holidays.*dropna.*pairwise"):
        smp.PivotalFPE(y.mask(holes))
    with pytest.raises(MissingDataError, match=r"\d\. Pass missing"):
        smp.PivotalFPE(y.mask(holes).set_axis(pd.date_range("2021", periods=300)))


@pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
@pytest.mark.parametrize("method", ["stable", "sharp"])
def test_degenerate_series_stay_in_range(method):
    cycle, noise = np.cos(np.arange(100.0)), arma(100)
    for y in cycle, (-1.0) ** np.arange(100), np.r_[np.zeros(60), noise[:40]]:
        table = smp.PivotalFPE(y, 6).fit(method, **BURG).summary_frame()
        assert table.drop(columns="self_normalizer").stack().between(0, 1).all()
    for pair in np.c_[cycle, noise], np.c_[noise[1:], noise[:-1]]:
        res = smp.MultivariatePivotalFPE(pair, 3).fit(method, **BURG)
        assert res.conf_int().stack().between(0, 1).all()


def test_what_has_no_meaning_is_refused():
    model = smp.PivotalFPE(arma(100), 2)
    for options in {"normalizer": "l1"}, {"method": "paper"}:
        with pytest.raises(ValueError, match='needs normalizer="cosine"'):
            model.fit(**options, **BURG)
    with pytest.raises(ValueError, match="'yule-walker', 'burg'"):
        model.fit(estimates="ols")
    with pytest.raises(ValueError, match="largest lag is 50"):
        smp.acf(arma(100), nlags=80, **BURG)


def test_the_ends_are_reported_where_they_inflate_the_error(airline):
    with pytest.warns(smp.EndEffectWarning, match=r'1\.84 times.*estimates="burg"'):
        res = smp.PivotalFPE(airline, 13).fit()
    assert "1.84 times Burg's" in prose(res.summary())
    with pytest.warns(smp.EndEffectWarning, match="'sales'"):
        smp.MultivariatePivotalFPE(leading_pair(), 8).fit()
    data = {"airline": airline, "noise": arma(143)}
    with pytest.warns(smp.EndEffectWarning, match="Series 'airline':"):
        assert smp.fit_many(data, 13).info["end_effect"].tolist() == [True, False]


@pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
@pytest.mark.parametrize("ar", [(), (0.7,), (0.8, -0.5), (0, 0, 0, 0.7)])
def test_they_are_seldom_reported_if_r_squared_is_below_one_half(ar):
    x = Arma(ar).sample(np.random.default_rng(0), 2000, 50)[:, 0]
    assert smp.fit_many(x.T).info["end_effect"].mean() < 0.02


@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
@pytest.mark.parametrize("method", ["stable", "paper", "bootstrap"])
def test_the_symmetric_normalizer_is_the_mean_of_both_directions(method):
    y = arma(203, (1, -0.6, 0.2))
    for estimator, measure in (smp.PivotalPACF, None), (smp.PivotalFPE, "fpe"):
        one, other = (estimator(own, 4).fit(method, reps=39) for own in (y, y[::-1]))
        both = estimator(y, 4).fit(method, normalizer="symmetric", reps=39)
        mean = (one.self_normalizer(measure) + other.self_normalizer(measure)) / 2
        assert_allclose(both.self_normalizer(measure), mean)
        assert_allclose(both.path(measure), one.path(measure))
    assert smp.pivot_distribution(20, "symmetric").ppf(
        0.9
    ) == smp.pivot_distribution().ppf(0.9)


@pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
def test_its_backward_path_still_forecasts_forwards():
    x = PROCESSES["persistent pair"].sample(np.random.default_rng(0), 1, 200)[0].T
    x -= x.mean(axis=0)

    def error(rows):
        lags = [rows[h:].T @ rows[: len(rows) - h] for h in range(3)]
        return slow_measures(np.array(lags))["rfpe"]

    parts = [own for n in (50, 100, 150, 200) for own in (x[:n], x[-n:])]
    paths = [len(own) / 200 * np.abs(error(own) - error(x)) for own in parts]
    res = smp.MultivariatePivotalFPE(x, 2).fit(normalizer="symmetric", grid=4)
    assert_allclose(res.self_normalizer(), np.mean(paths, axis=0))
