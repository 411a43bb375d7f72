"""``fit_many``."""

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest
from dask.distributed import Client, LocalCluster
from helpers import arma, assert_same, monthly
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.stats.multitest import multipletests
from statsmodels.tools.sm_exceptions import MissingDataError
from threadpoolctl import threadpool_limits

import sm_pivotal as smp

LONG = {"id_col": "shop", "time_col": "month", "value_col": "sales"}
pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")


@pytest.fixture
def wide():
    data = pd.DataFrame(arma(120, columns=14), monthly().index, list("nmlkjihgfedcba"))
    data["m"] *= 1e9
    data.iloc[:20, 2] = data.iloc[-20:, 3] = data.iloc[:70, 5] = np.nan
    return data


@pytest.fixture
def one_blas_thread():
    """Older BLAS builds round differently for each number of threads."""
    with threadpool_limits(1), joblib.parallel_config("loky", inner_max_num_threads=1):
        yield


def melt(wide):
    long = wide.rename_axis("month").reset_index().melt("month", None, "shop", "sales")
    return long.dropna()


@pytest.mark.filterwarnings("ignore::sm_pivotal.IndefiniteWarning")
@pytest.mark.parametrize(
    "fit",
    [
        *[(method, "l2") for method in ("stable", "paper", "bootstrap")],
        *[(method, "cosine") for method in ("stable", "bootstrap", "sharp")],
    ],
)
@pytest.mark.parametrize(
    ("estimator", "measure", "terms"),
    [
        (smp.PivotalFPE, "fpe", {}),
        (smp.PivotalFPE, "rsquared", {"trend": "ct", "seasonal": True}),
        (smp.PivotalPACF, "pacf", {"exog": monthly(seed=5)}),
    ],
)
def test_each_series_equals_its_own_fit(wide, estimator, measure, terms, fit):
    options = {"method": fit[0], "normalizer": fit[1], "reps": 39, "rng": 7}
    many = smp.fit_many(wide, estimator=estimator, **terms, **options)
    table, orders = many.summary_frame(0.1, measure), many.select_order(0.2)
    tests = many.test_relevant(0.3, measure=measure)
    assert list(many) == list(wide) == table.index.unique("series").tolist()
    for name in "nmlkia":
        own = estimator(wide[name], **terms).fit(**options)
        assert_frame_equal(
            table.loc[name],
            own.summary_frame(0.1, measure),
            rtol=1e-6,
            check_index_type=False,
        )
        assert_same(many[name], own, measure, 0)
        found, test = own.select_order(0.2), own.test_relevant(0.3, measure=measure)
        assert orders.loc[name].fillna(0).tolist() == [
            found.order or 0,
            found.certified_order or 0,
        ]
        assert_allclose(tests.loc[name, "pvalue"], test.pvalue, rtol=1e-6)
        assert many.nobs[name] == own.nobs


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d,
        lambda d: d.sample(frac=1, random_state=0),
        lambda d: d.assign(month=d["month"].dt.strftime("%Y-%m")).iloc[::-1],
        lambda d: d.assign(
            month=d["month"].dt.to_period("M"), shop=d["shop"].astype("category")
        ),
        lambda d: d.assign(month=d["month"].dt.tz_localize("Asia/Tokyo")),
        lambda d: d.assign(month=d["month"].rank(method="dense")).iloc[::-1],
        lambda d: d.set_index(["shop", "month"]),
        lambda d: pl.DataFrame(
            {
                k: v.tolist()
                if k == "shop"
                else v.to_numpy().astype("M8[us]" if k == "month" else float)
                for k, v in d.items()
            }
        ),
    ],
)
def test_long_equals_wide(wide, change):
    found = smp.fit_many(change(melt(wide)), 4, **LONG).summary_frame()
    assert found.index.names == ["shop", "lag"]
    assert_allclose(
        found.sort_index(), smp.fit_many(wide, 4).summary_frame().sort_index()
    )


def test_other_ways_to_give_the_time(wide):
    expected = smp.fit_many(wide, 4).summary_frame()
    reversed_ = wide.rename_axis("month").iloc[::-1].reset_index()
    assert_allclose(
        smp.fit_many(reversed_, 4, time_col="month").summary_frame(), expected
    )
    assert_allclose(smp.fit_many(wide.to_numpy(), 4).summary_frame(), expected)
    untimed = smp.fit_many(melt(wide), 4, id_col="shop", value_col="sales")
    assert_allclose(untimed.summary_frame(), expected)
    stacked = melt(wide).set_index(["shop", "month"]).iloc[::-1]
    found = smp.fit_many(stacked, 4, id_col="shop", value_col="sales").summary_frame()
    assert_allclose(found.sort_index(), expected.sort_index())


def test_exog_is_not_left_behind_when_numbered_rows_are_sorted():
    x = arma(100, seed=1)
    data = pd.DataFrame({"t": np.arange(100), "y": 3 * x + arma(100)})
    expected = smp.PivotalFPE(data["y"], 2, exog=x).fit()
    assert_same(smp.fit_many(data, 2, time_col="t", exog=x)["y"], expected)
    backwards = data.iloc[::-1]
    assert_same(
        smp.fit_many(backwards, 2, time_col="t", exog=pd.Series(x))["y"], expected
    )
    with pytest.raises(ValueError, match="indexed by time"):
        smp.fit_many(backwards, 2, time_col="t", exog=x[::-1])


def test_bad_series_are_recorded_under_one_warning_or_raised(wide):
    hole = wide["a"].where(wide.index != "2003-01-01")
    bad = {
        "flat": 1.0,
        "text": "1,5",
        "hole": hole,
        "hole2": hole,
        "few": hole.iloc[:5],
        "inf": np.inf,
    }
    with pytest.warns(smp.FailedSeriesWarning, match="6 of 20") as caught:
        many = smp.fit_many(wide.assign(**bad), 4)
    assert [warning.filename for warning in caught] == [__file__]
    assert list(many.failures) == list(bad)
    assert_frame_equal(many.summary_frame(), smp.fit_many(wide, 4).summary_frame())
    for name, column in bad.items():
        data = wide.assign(**{name: column})
        with pytest.raises((ValueError, MissingDataError)) as own:
            smp.PivotalFPE(data[name], 4)
        assert many.failures[name] == str(own.value)
        with pytest.raises(own.type, match=f"Series '{name}'"):
            smp.fit_many(data, 4, errors="raise")
    with pytest.raises(KeyError, match="constant"):
        many["flat"]


def test_faults_of_a_long_table(wide):
    long = melt(wide).astype({"sales": object})
    long.iloc[3, 2] = "."
    long = pd.concat([long, long.iloc[[130]]])
    with pytest.warns(smp.FailedSeriesWarning):
        many = smp.fit_many(long, 30, **LONG)
    assert "'.' at 2000-04-01" in many.failures["n"]
    assert "2000-11-01 is repeated" in many.failures["m"]
    assert "from 1 to 25" in many.failures["i"]
    assert len(many) == 11
    with pytest.warns(smp.CalendarGapWarning, match="'n'.*2000-06-01"):
        smp.fit_many(melt(wide).drop(5), 4, **LONG)


def test_a_panel_of_failures_gives_empty_tables():
    with pytest.warns(smp.FailedSeriesWarning):
        many = smp.fit_many(np.ones((30, 2)))
    assert many.summary_frame().empty
    assert many.select_order(0.5, correction="holm").empty
    assert many.test_relevant(0.5, 1).empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"id_col": "store", "value_col": "sales"}, "'month', 'shop', 'sales'"),
        ({"id_col": "shop"}, "both id_col and value_col"),
        ({**LONG, "time_col": "shop"}, "pd.to_datetime"),
        ({**LONG, "method": "best"}, "method must be"),
        ({**LONG, "errors": "ignore"}, "'record', 'raise'"),
        ({**LONG, "n_jobs": 0}, "n_jobs"),
        ({**LONG, "lags": 3}, "'lags'"),
        ({**LONG, "exog": np.ones(120)}, "indexed by time"),
        (
            {**LONG, "estimator": smp.MultivariatePivotalFPE},
            "PivotalFPE or PivotalPACF",
        ),
    ],
)
def test_bad_arguments_stop_the_call(wide, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        smp.fit_many(melt(wide), **options)


def test_a_long_table_taken_for_a_wide_one_says_so(wide):
    with pytest.warns(smp.FailedSeriesWarning, match="pass id_col"):
        smp.fit_many(melt(wide))


def test_corrections_are_statsmodels(wide):
    many = smp.fit_many(wide, 3)
    plain = many.test_relevant(0.9, 1)
    for method in "holm", "fdr_bh":
        table = many.test_relevant(0.9, 1, correction=method)
        reject, adjusted, *_ = multipletests(plain["pvalue"], 0.05, method)
        assert_allclose(table["pvalue_adjusted"], adjusted)
        assert table["reject"].tolist() == reject.tolist()
    assert plain.index.tolist() == list(wide)
    assert_frame_equal(
        many.select_order(0.1, correction="bonferroni"),
        many.select_order(0.1, alpha=0.05 / 42),
    )
    with pytest.raises(ValueError, match="Raise reps"):
        smp.fit_many(wide, 3, method="bootstrap", reps=39).test_relevant(
            0.9, correction="holm"
        )


def test_the_data_are_copied(wide):
    values = arma(60, columns=3)
    expected = smp.PivotalFPE(values[:, 0]).fit()
    many = smp.fit_many(pd.DataFrame(values, copy=False))
    values[:] = 0
    assert_same(many[0], expected)


@pytest.mark.parametrize(
    ("method", "columns"), [("stable", 900), ("bootstrap", 9), ("sharp", 9)]
)
def test_results_do_not_depend_on_n_jobs(method, columns, capsys, one_blas_thread):
    data, options = arma(200, columns=columns), {"method": method, "reps": 39, "rng": 1}
    serial = smp.fit_many(data, 20, progress=False, **options)
    assert not capsys.readouterr().err
    parallel = smp.fit_many(data, 20, n_jobs=2, progress=True, **options)
    assert f"{columns}/{columns}" in capsys.readouterr().err
    for measure in "rfpe", "fpe":
        tables = (own.summary_frame(measure=measure) for own in (parallel, serial))
        assert_frame_equal(*tables, check_exact=True)


@pytest.mark.filterwarnings("ignore:::distributed", "ignore::ResourceWarning")
def test_a_dask_cluster_gives_the_same(one_blas_thread):
    data, options = arma(100, columns=12), {"method": "bootstrap", "reps": 39, "rng": 1}
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )
    with cluster, Client(cluster) as client, joblib.parallel_config(backend="dask"):
        found = smp.fit_many(data, 3, n_jobs=-1, **options).summary_frame()
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) > 0
    assert_frame_equal(
        found, smp.fit_many(data, 3, **options).summary_frame(), check_exact=True
    )
