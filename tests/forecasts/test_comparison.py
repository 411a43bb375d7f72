"""What a comparison of forecasts says, draws and warns of."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import sm_pivotal as smp

MONTHS = pd.period_range("2008-01", periods=180, freq="M")


def autoregression(phi, seed=0):
    shocks = np.random.default_rng(seed).normal(size=len(MONTHS))
    return pd.Series(lfilter([1], [1, -phi], shocks), MONTHS, name="growth")


Y = autoregression(0.5)
MODELS = pd.DataFrame({"AR": 0.5 * Y.shift(), "high": 0.5 * Y.shift() + 1.5})


@pytest.fixture(scope="module")
def comparison():
    return smp.compare_forecasts(Y, MODELS)


@pytest.fixture(scope="module")
def by_horizon():
    tables = [
        pd.DataFrame({"zero": 0.0, "AR": 0.5**h * Y.shift(h), "made": MONTHS - h})[h:]
        for h in (1, 2, 3)
    ]
    return smp.compare_forecasts(Y, pd.concat(tables), origin="made")


def words(result):
    return " ".join(str(result).split())


def test_sentences_and_tables(comparison):
    estimate, _, lower, upper = comparison.summary_frame().loc["AR"]
    assert lower < 0.75 < upper  # (1 + phi) / 2
    assert (
        f"The mean squared error of 'AR' is {estimate:.3f} times that of the naive "
        f"forecast at horizon 1 (95% interval {lower:.3f} to {upper:.3f})."
    ) in words(comparison)
    assert "better for 'AR', and worse for 'high'" in words(comparison)
    losses = comparison.losses
    assert losses.index.tolist() == ["AR", "high", "naive"]
    assert_allclose(losses[:2] / losses["naive"], comparison.params)
    summary = comparison.summary()
    assert "AR 179" in words(summary)
    assert "<table" in comparison._repr_html_()
    assert "tabular" in summary.as_latex()
    assert (comparison.normalizer, comparison.benchmark) == ("cosine", "naive")
    assert words(pickle.loads(pickle.dumps(comparison))) == words(comparison)


def test_relevance(comparison, by_horizon):
    assert comparison.test_relevant(0.9).reject.to_dict() == {"AR": True, "high": False}
    test = comparison.test_relevant(1.05, "high", alternative="greater")
    assert test.reject is True
    assert "of 'high', over that of the naive forecast, is above 1.05" in words(test)
    each = by_horizon.test_relevant(0.8)
    assert by_horizon.test_relevant(0.8, "AR", 2).pvalue == each.pvalue["AR", 2]
    assert by_horizon.test_relevant(0.8, ("AR", 2)).bound == each.bound["AR", 2]
    assert len(by_horizon.test_relevant(0.8, horizon=3).pvalue) == 2
    assert "a given model at horizon 3," in words(by_horizon.test_relevant(1, None, 3))
    assert "rejected for no model." in words(by_horizon.test_relevant(0.01))
    assert "rejected at no horizon." in words(by_horizon.test_relevant(0.01, "AR"))
    assert "'AR' at a given horizon," in words(by_horizon.test_relevant(1, "AR"))
    assert "'AR' at horizons 1-3" in words(by_horizon.test_relevant(1, "AR").summary())
    for arguments in (0.0,), (0.9, "ETS"), (0.9, "AR", 4):
        with pytest.raises(ValueError, match="must be"):
            by_horizon.test_relevant(*arguments)


def test_plots_are_on_a_log_axis(comparison, by_horizon):
    ax = comparison.plot().axes[0]
    assert ax.get_xscale() == "log"
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["AR", "high"]
    assert_allclose(ax.lines[0].get_xdata(), comparison.params)
    assert_allclose(ax.lines[-1].get_xdata(), 1)
    ax = by_horizon.plot(simultaneous=True).axes[0]
    assert (ax.get_yscale(), ax.get_xlabel()) == ("log", "Horizon")
    assert_allclose(ax.lines[1].get_ydata(), by_horizon.params["zero"])


def test_losses():
    absolute = smp.compare_forecasts(Y, MODELS, loss="absolute")
    assert_allclose(absolute.losses["naive"], Y.diff().abs().mean())

    def pinball(actual, forecast):
        return np.maximum(0.9 * (actual - forecast), 0.1 * (forecast - actual))

    quantile = smp.compare_forecasts(Y, MODELS, "AR", loss=pinball)
    assert_allclose(quantile.losses["high"], pinball(Y, MODELS["high"]).mean())
    assert quantile.conf_int().loc["high", "upper"] < 1
    for loss, message in [
        ("mse", "must be 'squared'"),
        (lambda y, f: np.mean((y - f) ** 2), "one value for each date"),
        (lambda y, f: y - f, "never negative"),
        (lambda y, f: np.log(y) ** 2, "loss is nan at 2008-"),
        (np.square, "np.square takes one array"),
        (lambda error: error**2, "called with the two arrays"),
        (lambda y, f: max(y - f, 0), "np.vectorize"),
    ]:
        with pytest.raises(ValueError, match=message):
            smp.compare_forecasts(Y, MODELS, loss=loss)


@pytest.mark.parametrize(("scale", "offset"), [(1e160, 0), (1e-160, 0), (1, 1e9)])
def test_units_do_not_matter(comparison, scale, offset):
    scaled = smp.compare_forecasts(Y * scale + offset, MODELS * scale + offset)
    assert_allclose(scaled.summary_frame(), comparison.summary_frame(), rtol=1e-5)


@pytest.mark.parametrize(
    ("actual", "forecast", "horizon", "message"),
    [
        (Y, MODELS[-9:], 1, "too few dates.*shares 9 dates"),
        (Y, MODELS[-23:], 12, "too few dates.*24 steps"),
        (Y, Y.shift(), 1, "identical"),
        (Y, Y.shift().astype("float32"), 1, "identical"),
        (Y * 0 + 3, MODELS, 1, "benchmark has no error"),
        (Y, Y, 1, "no error in 'growth'.*shifted"),
    ],
)
def test_what_cannot_be_compared_is_an_error(actual, forecast, horizon, message):
    with pytest.raises(ValueError, match=message):
        smp.compare_forecasts(actual, forecast, horizon=horizon)


def test_one_faulty_model_leaves_the_others(comparison):
    forecasts = MODELS.assign(same=Y.shift(), short=MODELS["AR"][-5:], none=np.nan)
    with pytest.warns(smp.ForecastWarning) as caught:
        mixed = smp.compare_forecasts(Y, forecasts)
    assert len(caught) == 3
    assert caught[0].filename == __file__
    table = mixed.summary_frame()
    assert_allclose(table[:2], comparison.summary_frame())
    assert table.loc["same"].tolist() == [1, 0, 1, 1]
    assert mixed.pvalues["same"] == 1
    assert table.loc[["short", "none"], ["lower", "upper"]].isna().all(axis=None)
    assert mixed.test_relevant(1).reject.tolist() == [True, *[False] * 4]
    assert "too few dates" in words(mixed.test_relevant(1, "short"))
    assert "identical to 'same'" in words(mixed.summary())
    assert "error of 'same'" not in words(mixed)
    assert mixed.plot().axes


def test_a_crash_that_decides_is_named():
    y = Y.copy()
    y["2020-04"] = -40
    forecast = 0.5 * y.shift()
    with pytest.warns(smp.ForecastWarning, match="2020-05, holds") as caught:
        smp.compare_forecasts(y, forecast)
    forecast["2020-05"] = np.nan
    without = ((y - forecast) ** 2).mean() / (y.diff()[forecast.notna()] ** 2).mean()
    assert f"and {without:.3g} without it" in str(caught[0].message)


def test_a_crash_that_both_forecasts_miss_is_named():
    y = Y.copy()
    y["2020-04"] = -30
    with pytest.warns(smp.ForecastWarning, match="one date, 2020-04, holds"):
        smp.compare_forecasts(y, MODELS, "high")


def test_one_far_date_that_reverses_the_lead_is_named():
    forecast = MODELS["AR"].copy()
    forecast["2020-04"] = Y["2020-04"] + 9
    with pytest.warns(smp.ForecastWarning, match=r"2020-04.*ratio is 1\.\d+, and 0\.7"):
        smp.compare_forecasts(Y, forecast)


@pytest.mark.parametrize("phi", [0.5, 0.95])
@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("shift", [-1, 1])
def test_shifted_forecasts_are_warned_of(phi, horizon, shift):
    y = autoregression(phi)
    noise = 0.4 * np.random.default_rng(1).normal(size=len(y))
    for forecast in phi**horizon * y.shift(horizon), y + noise:
        smp.compare_forecasts(y, forecast, horizon=horizon)
        with pytest.warns(smp.ForecastWarning, match=rf"shifted.*\.shift\({-shift}\)"):
            smp.compare_forecasts(y, forecast.shift(shift), horizon=horizon)


@pytest.mark.parametrize("phi", [-0.5, 0.0, 0.9, 1.0])
def test_forecasts_that_lean_on_the_last_value_are_not(phi):
    y = autoregression(phi, seed=2)
    honest = {
        "drift": y + y.diff().rolling(24).mean(),
        "smoothed": y.ewm(alpha=0.5).mean(),
        "average": y.rolling(3).mean(),
        "mean": y.expanding().mean(),
        "last year": y.shift(11),
    }
    assert len(smp.compare_forecasts(y, pd.DataFrame(honest).shift()).params) == 5
