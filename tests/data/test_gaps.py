"""``missing="pairwise"``."""

import numpy as np
import pandas as pd
import pytest
from helpers import (
    arma,
    assert_same,
    cosine_moments,
    monthly,
    prose,
    residuals,
    slow_measures,
    slow_normalizers,
)
from numpy.testing import assert_allclose
from statsmodels.datasets import co2
from statsmodels.tools.sm_exceptions import MissingDataError
from statsmodels.tsa.api import ARIMA

import sm_pivotal as smp
from sm_pivotal.core.resampling._imputation import impute
from sm_pivotal.core.resampling._sieve import burg

PAIRWISE = {"missing": "pairwise"}


def holed(x, share=0.1, seed=0):
    holes = np.random.default_rng(seed).random(np.shape(x)) < share
    holes[0] = holes[-1] = False
    return x + np.where(holes, np.nan, 0)


@pytest.mark.parametrize(("nobs", "columns"), [(150, 1), (150, 2), (21_000, 1)])
def test_it_is_its_definition_with_terms(nobs, columns):
    x, z = holed(arma(nobs, columns=columns)), holed(arma(nobs, seed=1), 0.03, 1)
    time = np.arange(nobs)
    design = np.column_stack([np.eye(4)[time % 4], time, z])
    left = np.full_like(x, np.nan)
    for i, kept in enumerate(np.isfinite(x.T + z)):
        left[kept, i] = residuals(x[kept, i], design[kept])
    terms = {"trend": "ct", "seasonal": True, "period": 4, "exog": z}
    res = smp.MultivariatePivotalFPE(x, 3, **terms, **PAIRWISE).fit()
    acov = cosine_moments(left, 3, 1)[0]
    assert res.normalizer == "cosine"
    assert_allclose(res.acovf, acov, atol=1e-10)
    assert_allclose(res.fpe, slow_measures(acov)["fpe"])
    expected = slow_normalizers(left, 3, 20)["rfpe"]
    assert_allclose(res.self_normalizer(), expected, rtol=2e-5 if nobs < 1e4 else 0.05)


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
def test_without_gaps_nothing_changes(method):
    y, options = arma(100), {"reps": 39, "rng": 0}
    expected = smp.PivotalFPE(y, 3).fit(method, normalizer="cosine", **options)
    assert_same(smp.PivotalFPE(y, 3, **PAIRWISE).fit(method, **options), expected)


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
def test_absent_periods_are_gaps_and_panels_agree(method):
    wide = holed(pd.concat({"a": monthly(), "b": monthly(seed=1)}, axis=1))
    wide["whole"], wide["twin"] = monthly(seed=2), wide["a"] ** 2
    terms = {"seasonal": True, "exog": monthly(seed=3), **PAIRWISE}
    options = {"method": method, "reps": 39, "rng": 0}
    long = wide.rename_axis("t").reset_index().melt("t").dropna()
    columns = {"id_col": "variable", "time_col": "t", "value_col": "value"}
    for many in (
        smp.fit_many(wide, 3, **terms, **options),
        smp.fit_many(long, 3, **columns, **terms, **options),
    ):
        for name, y in wide.items():
            own = smp.PivotalFPE(y, 3, **terms).fit(**options)
            assert_same(smp.PivotalFPE(y.dropna(), 3, **terms).fit(**options), own)
            assert_allclose(
                many.summary_frame().loc[name], own.summary_frame(), atol=1e-8
            )
            assert many.nobs[name] == own.nobs == y.count()


def test_it_is_unbiased_where_dropping_is_not():
    y = holed(arma(40_000, (1, 0.7)), 0.15)
    assert_allclose(smp.pacf(y, 2, **PAIRWISE)[1:], [-0.7, 0], atol=0.03)
    assert smp.pacf(y, 1, missing="drop")[1] > -0.6


def test_the_ways_out_are_named():
    y = holed(arma(100))
    with pytest.raises(MissingDataError, match=r'Pass missing="pairwise".*"drop"'):
        smp.PivotalFPE(y)
    model = smp.PivotalFPE(y, 2, **PAIRWISE)
    for options in {"method": "paper"}, {"normalizer": "l1"}:
        with pytest.raises(ValueError, match="sharp"):
            model.fit(**options)
    selection = model.fit().select_order(0.1)
    assert "periods are missing or absent" in prose(selection.summary())
    with pytest.raises(ValueError, match="SARIMAX"):
        _ = selection.model


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
@pytest.mark.filterwarnings("ignore::sm_pivotal.EndEffectWarning")
def test_lags_without_an_estimate_are_nan_with_the_reason(method):
    alternate = np.where(np.arange(201) % 2, np.nan, arma(201))
    with pytest.warns(smp.IndefiniteWarning, match="lag 1 has fewer than 5 pairs"):
        res = smp.PivotalPACF(alternate, 3, **PAIRWISE).fit(method, reps=99)
    assert res.summary_frame().isna().all(axis=None)
    assert res.pvalues.isna().all()
    assert (res.cutoff(), res.ar_order()) == (0, 0)

    smooth = holed(arma(200, (1, -1.2, 0.5)), 0.25)
    with pytest.warns(smp.IndefiniteWarning, match="indefinite at lag") as caught:
        res = smp.PivotalFPE(smooth, 20, **PAIRWISE).fit(method, reps=99)
    last = res.rfpe.last_valid_index()
    assert f"indefinite at lag {last + 1}," in str(caught[-1].message)
    matrices = [
        res.acovf.to_numpy()[abs(np.subtract.outer(*[range(n)] * 2))]
        for n in (last + 1, last + 2)
    ]
    assert [np.linalg.eigvalsh(m)[0] > 0 for m in matrices] == [True, False]
    assert res.conf_int().notna().all(axis=1).equals(res.rfpe.notna())
    assert not res.test_relevant(0.9).reject[last:].any()
    assert not res.indefinite.any()
    assert "nan" in str(res.summary())
    with pytest.warns(smp.IndefiniteWarning, match="'y'"):
        smp.fit_many({"y": smooth}, 20, **PAIRWISE)


@pytest.mark.parametrize("ar", [(1, -0.9), (1, 0.7), (1, -1.2, 0.5)])
def test_filled_gaps_keep_the_dynamics(ar):
    y = holed(arma(4000, ar), 0.2)
    filled = impute(np.nan_to_num(y)[None], np.isfinite(y)[None], 3000)
    assert_allclose(filled[0, np.isfinite(y)], y[np.isfinite(y)])
    assert_allclose(-burg(filled, 3000).ravel()[: len(ar) - 1], ar[1:], atol=0.05)


def test_a_real_series_and_a_fitted_model():
    weekly = co2.load_pandas().data["co2"].diff()
    res = smp.PivotalPACF(weekly, 4, seasonal=True, **PAIRWISE).fit("sharp", reps=99)
    assert res.conf_int()["upper"][1] < 0
    assert res.path().iloc[-1].to_numpy() == pytest.approx(res.pacf)
    fit = ARIMA(holed(arma(300)), order=(1, 0, 0)).fit()
    res = smp.PivotalPACF.from_results(fit, 3, **PAIRWISE).fit()
    assert_allclose(res.compare_model(fit).summary_frame()["implied"][1], fit.params[1])
    for estimator in "ols", "mle":
        table = res.compare_ar(estimator=estimator).summary_frame()
        assert_allclose(table["ar_estimate"], res.pacf, atol=0.08)
