"""What a panel says about its series: info, rank, summary, plot, orders and tests."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma, monthly, prose
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

import sm_pivotal as smp
from sm_pivotal.panel import _fit

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.PivotalWarning")
COLUMNS = {"time_col": "month", "value_col": "sales"}


@pytest.fixture(scope="module")
def long():
    y = monthly(240)
    series = {
        ("north", "tea"): y,
        ("north", "jam"): monthly(60, seed=2).diff(),
        ("south", "tea"): monthly(240, seed=1).cumsum(),
        ("south", "jam"): 0 * y,
        ("east", "jam"): monthly(240, seed=3).drop(y.index[50]),
    }
    return (
        pd.concat(series, names=["shop", "item", "month"]).rename("sales").reset_index()
    )


def fit(long, **options):
    return smp.fit_many(long, 6, id_col=["shop", "item"], **COLUMNS, **options)


def test_several_columns_name_a_series(long):
    many = fit(long)
    joined = smp.fit_many(
        long.assign(id=long.shop + long.item), 6, id_col="id", **COLUMNS
    )
    assert list(many) == [
        ("north", "tea"),
        ("north", "jam"),
        ("south", "tea"),
        ("east", "jam"),
    ]
    assert list(many.failures) == [("south", "jam")]
    assert "north" not in many
    table = many.summary_frame()
    assert table.index.names == ["shop", "item", "lag"]
    assert_allclose(table, joined.summary_frame())
    assert_allclose(table.xs(("east", "jam")), many["east", "jam"].summary_frame())
    assert (
        many.select_order(0.2).values.tolist()
        == joined.select_order(0.2).values.tolist()
    )
    assert many.test_relevant(0.5, 1).index.equals(many.nobs.index)
    with pytest.raises(ValueError, match="'shop' or 'item' is missing at row 3"):
        fit(long.assign(item=long.item.mask(long.index == 3)))


def test_info_marks_every_series_that_a_warning_is_about(long):
    with pytest.warns(smp.NonstationarityWarning, match="results.info"):
        info = fit(long).info
    assert info["nobs"].tolist() == [240, 59, 240, 0, 239]
    assert info.loc[("north", "jam"), ["first", "last"]].tolist() == list(
        monthly(60).index[[1, -1]]
    )
    flags = info.select_dtypes(bool)
    assert {name: np.flatnonzero(marks).tolist() for name, marks in flags.items()} == {
        "nonstationary": [2],
        "calendar_gap": [4],
        "time_order": [],
        "indefinite": [],
        "failed": [3],
        "level_shift": [],
        "end_effect": [2],
        "outlier": [],
    }
    assert info["remark"].iloc[2] == "integrated"
    assert "constant" in info["remark"].iloc[3]


@pytest.mark.parametrize("estimator", [smp.PivotalFPE, smp.PivotalPACF, smp.PivotalACF])
@pytest.mark.parametrize("method", ["stable", "sharp"])
def test_rank_has_each_series_own_figures(long, estimator, method):
    ranking = fit(long, estimator=estimator, method=method, reps=139).rank(3, 0.1)
    assert ranking.index[[0, -1]].tolist() == [("south", "tea"), ("south", "jam")]
    assert ranking["score"].dropna().is_monotonic_decreasing
    own = smp.PivotalFPE(monthly(240), 6).fit(method, reps=139)
    row = ranking.loc["north", "tea"]
    expected = own.summary_frame(0.1, "rsquared").loc[3, ["estimate", "lower", "upper"]]
    assert_allclose(
        row[["rsquared", "lower", "upper"]].astype(float), expected, atol=1e-9
    )
    assert_allclose(row["rsquared_adj"], 1 - own.rfpe[3] * 239 / 236)


def test_short_noise_ranks_below_long_signal():
    noise = pd.DataFrame(arma(30, (1,), columns=100)).add_prefix("noise")
    signal = pd.DataFrame(arma(500, (1, -0.4), seed=1, columns=100)).add_prefix(
        "signal"
    )
    ranking = smp.fit_many(noise.join(signal, how="outer"), 12).rank()
    assert ranking.index[:100].str.startswith("signal").all()
    assert ranking["rsquared"][100:].median() > ranking["rsquared"][:100].median()


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
def test_orders_and_tests_are_each_series_own(long, method):
    many = fit(
        long,
        estimator=smp.PivotalPACF,
        method=method,
        reps=199,
        rng=0,
        missing="pairwise",
    )
    tests = many.test_white_noise(4, correction="holm")
    for name in many:
        own = many[name]
        assert (many.cutoff(0.1)[name], many.ar_order()[name]) == (
            own.cutoff(0.1),
            own.ar_order(),
        )
        assert_allclose(tests["pvalue"][name], own.test_white_noise(4).pvalue)
    assert_allclose(
        tests["pvalue_adjusted"], multipletests(tests["pvalue"], method="holm")[1]
    )


def test_calls_that_an_estimator_lacks_name_the_one_that_has_them(long):
    for call in (
        fit(long).cutoff,
        fit(long).test_white_noise,
        fit(long, estimator=smp.PivotalACF).ar_order,
    ):
        with pytest.raises(TypeError, match="estimator=PivotalPACF"):
            call()


def test_summary_and_plot_show_the_ranking_and_the_failures(long):
    many = fit(long)
    text, ranking = prose(many.summary()), many.rank()
    assert max(map(len, str(many.summary()).splitlines())) <= 80
    assert f"(north, tea) 240 {ranking['rsquared']['north', 'tea']:.3f}" in text
    assert "Series failed: 1" in text
    assert "is constant" in text
    ax = many.plot(top=3).axes[0]
    assert_allclose(ax.lines[0].get_xdata(), ranking["rsquared"][:3])
    assert ax.get_yticklabels()[0].get_text() == "(south, tea) !"
    assert "1 failed" in ax.get_title()


def test_a_panel_of_failures_still_reports():
    many = smp.fit_many(np.ones((30, 2)), estimator=smp.PivotalPACF)
    assert many.rank()["failed"].all()
    assert "Series failed: 2" in prose(many.summary())
    assert many.cutoff().empty
    assert many.test_white_noise().empty
    with pytest.raises(ValueError, match="nothing to plot"):
        many.plot()


def test_raising_starts_no_work(long, monkeypatch):
    monkeypatch.delattr(_fit, "fit_job")
    with pytest.raises(ValueError, match=r"\('south', 'jam'\).*constant"):
        fit(long, errors="raise", n_jobs=2, method="sharp")


def test_one_fit_shows_progress_when_asked(capsys):
    model = smp.PivotalFPE(arma(100), 2)
    model.fit("sharp", reps=139)
    assert not capsys.readouterr().err
    model.fit("sharp", reps=139, progress=True)
    assert "139/139" in capsys.readouterr().err
