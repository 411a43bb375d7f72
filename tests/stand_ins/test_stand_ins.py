"""The stand-ins have statsmodels' defaults, values and shapes."""

import numpy as np
import pandas as pd
import pytest
from helpers import arma
from numpy.testing import assert_allclose
from statsmodels.graphics import tsaplots
from statsmodels.tsa import stattools

import sm_pivotal as smp

pytestmark = pytest.mark.filterwarnings("ignore::sm_pivotal.NonstationarityWarning")
X, Y = arma(500), arma(500, seed=1) + np.roll(arma(500), 2)


def test_the_default_lags_are_statsmodels_at_every_length():
    for nobs in range(10, 501):
        x = X[:nobs]
        assert_allclose(smp.acf(x), stattools.acf(x), atol=1e-12)
        assert len(smp.pacf(x)) == len(stattools.pacf(x, method="ywm"))


@pytest.mark.parametrize("nobs", [10, 11, 21, 29, 30, 100, 101, 200, 500])
@pytest.mark.skipif(not hasattr(tsaplots, "plot_ccf"), reason="new in 0.14.1")
def test_the_plots_show_statsmodels_lags(nobs):
    for name, data in ("plot_acf", [X]), ("plot_pacf", [X]), ("plot_ccf", [X, Y]):
        ours, theirs = (
            getattr(m, name)(*(x[:nobs] for x in data)) for m in (smp, tsaplots)
        )
        expected = theirs.axes[0].lines[-1].get_xydata()
        assert_allclose(ours.axes[0].lines[0].get_xydata(), expected, atol=1e-12)


def test_adjusted_scales_values_and_limits():
    factors = 20 / (20 - np.arange(14))
    plain, adjusted = (smp.acf(X[:20], alpha=0.1, adjusted=a) for a in (False, True))
    assert_allclose(adjusted.acf, stattools.acf(X[:20], adjusted=True))
    assert_allclose(adjusted.confint[:11], (plain.confint.T * factors).T[:11])
    assert_allclose(plain.confint[11:], [[-1, 1]] * 3)


@pytest.mark.parametrize("adjusted", [True, False])
@pytest.mark.parametrize("nlags", [None, 1, 7, 900])
def test_ccf_is_statsmodels(adjusted, nlags):
    expected = stattools.ccf(Y, X, adjusted)[:nlags]
    assert_allclose(smp.ccf(Y, X, adjusted, nlags=nlags), expected, atol=1e-12)
    values, limits = smp.ccf(Y, X, adjusted, nlags=nlags, alpha=0.05)
    assert limits.shape == (len(expected), 2)
    assert ((limits[:, 0] <= values) & (values <= limits[:, 1])).all()


def test_ccf_has_the_intervals_of_the_results():
    holed = np.where(np.arange(500) % 40 == 9, np.nan, X)
    data = pd.DataFrame({"y": Y, "x": holed})
    res = smp.MultivariatePivotalFPE(data, 4, missing="pairwise").fit("sharp", reps=39)
    options = {"missing": "conservative", "method": "sharp", "reps": 39}
    found = smp.ccf(data.y, data.x, False, nlags=5, alpha=0.1, **options)
    assert_allclose(found.ccf, res.ccf("y", "x").params.loc[0:])
    assert_allclose(found.confint, res.ccf("y", "x").conf_int(0.1).loc[0:], atol=1e-7)
    ax = smp.plot_ccf(data.y, data.x, lags=range(-4, 5), **options).axes[0]
    assert_allclose(ax.lines[0].get_ydata(), res.ccf("y", "x").params)
    assert_allclose(
        smp.ccf(X, X, nlags=3, alpha=0.1).ccf, smp.acf(X, nlags=2, adjusted=True)
    )


@pytest.mark.parametrize("adjusted", [True, False])
@pytest.mark.parametrize("lengths", [(500, 430), (430, 500)])
def test_ccf_of_unequal_lengths_sums_the_products_that_exist(adjusted, lengths):
    x, y = (own[:n] - own[:n].mean() for own, n in zip((Y, X), lengths, strict=True))
    products = [x[h : h + len(y)] * y[: len(x) - h] for h in range(100)]
    sums = [own.mean() if adjusted else own.sum() / len(x) for own in products]
    values, limits = smp.ccf(x, y, adjusted, nlags=100, alpha=0.05)
    assert_allclose(values, np.array(sums) / x.std() / y.std(), atol=1e-12)
    assert ((limits[:, 0] < values) & (values < limits[:, 1])).all()


def test_statsmodels_positional_arguments_are_taken():
    for name, args in (
        ("acf", (True, 7)),
        ("acf", (False, 400, False, True)),
        ("pacf", (7, "ywm")),
        ("pacf", (7, "burg", None)),
    ):
        ours, theirs = (getattr(m, name)(X, *args) for m in (smp, stattools))
        assert_allclose(ours, theirs, atol=1e-12)
    limits = smp.pacf(X, 7, alpha=0.1)[1]
    assert_allclose(smp.pacf(X, 7, "ywm", 0.1)[1], limits)
    assert_allclose(smp.pacf(X, 7, 0.1)[1], limits)
    with pytest.raises(TypeError, match="pass nlags="):
        smp.acf(X, 7)


def test_ccf_warns_if_it_pairs_rows_of_other_dates():
    dates = pd.period_range("1980-01", periods=502, freq="M")
    x, y = pd.Series(Y, dates[2:]), pd.Series(X, dates[:-2])
    for call in smp.plot_ccf, smp.ccf:
        with pytest.warns(smp.TimeOrderWarning, match="1980-03 meets 1980-01"):
            found = call(x, y)
    assert_allclose(found, stattools.ccf(Y, X), atol=1e-12)
    assert smp.ccf(*x.align(y, "inner"), nlags=9).argmax() == 4


def test_very_many_lags_have_the_limits_of_few():
    x, y = arma(3000), arma(3000, seed=1)
    many, few = (smp.ccf(x, y, nlags=n, alpha=0.05).confint for n in (None, 900))
    assert_allclose(many[:900], few, atol=1e-10)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("nlags", [None, 1, 79])
def test_qstat_gives_statsmodels_ljung_box_values(nlags, adjusted):
    options = {"nlags": nlags, "adjusted": adjusted, "qstat": True}
    expected = stattools.acf(X[:80], **options)
    for ours, theirs in zip(smp.acf(X[:80], **options), expected, strict=True):
        assert_allclose(ours, theirs, atol=1e-12)
    _, limits, qstat, pvalues = smp.acf(X[:80], alpha=0.1, **options)
    assert_allclose([qstat, pvalues], expected[1:], atol=1e-12)
    assert_allclose(limits, smp.acf(X[:80], adjusted, nlags, alpha=0.1).confint)


@pytest.mark.parametrize("adjusted", [False, True])
def test_qstat_with_gaps_and_under_burg_is_still_ljung_and_boxs(adjusted):
    holed = np.where(np.arange(500) % 11 == 4, np.nan, X)
    options = {"adjusted": adjusted, "nlags": 6, "missing": "conservative"}
    expected = stattools.q_stat(stattools.acf(holed, **options)[1:], 454)
    for estimates in "yule-walker", "burg":
        _, *test = smp.acf(holed, qstat=True, estimates=estimates, **options)
        assert_allclose(test, tuple(expected))
    assert smp.acf(X, nlags=0, qstat=True).qstat.shape == (0,)


@pytest.mark.parametrize(
    "flag", [0, 1, 2, None, "", "yes", 0.0, np.True_, np.array([1])]
)
def test_flags_are_true_or_false_as_in_statsmodels(flag):
    assert_allclose(smp.acf(X, adjusted=flag, fft=flag), stattools.acf(X, flag))
    assert_allclose(smp.ccf(X, Y, flag, flag), stattools.ccf(X, Y, flag), atol=1e-12)
    assert isinstance(smp.acf(X, qstat=flag), tuple) == bool(flag)
    for call, data in (smp.acf, [X]), (smp.pacf, [X]), (smp.ccf, [X, Y]):
        assert isinstance(call(*data, result_object=flag), tuple) == bool(flag)


def test_results_are_of_statsmodels_classes_where_it_has_them():
    for name, data in ("Acf", [X]), ("Pacf", [X]), ("Ccf", [X, Y]):
        result = getattr(smp, name.lower())(*data, result_object=True)
        assert isinstance(result, getattr(stattools, f"{name}Result", tuple))


@pytest.mark.parametrize("method", ["stable", "bootstrap", "sharp"])
@pytest.mark.parametrize("nobs", [10, 17, 60])
def test_the_default_lags_are_within_the_reach_of_burgs_estimates(nobs, method):
    options = {"method": method, "estimates": "burg", "reps": 19, "trend": "ct"}
    x, y = X[:nobs], Y[:nobs]
    for call, data in (smp.acf, [x]), (smp.pacf, [x]), (smp.ccf, [x, y]):
        values, limits = call(*data, alpha=0.1, **options)
        assert np.isfinite(limits).all()
        assert 5 <= len(values) <= nobs // 2 + 1
        assert_allclose(call(*data, nlags=3, **options)[:3], values[:3])


def test_burgs_cross_correlations_say_where_gaps_leave_none():
    x = np.where(np.arange(24) == 11, np.nan, X[:24])
    with pytest.warns(smp.IndefiniteWarning, match="no estimate at lags"):
        values = smp.ccf(x, Y[:24], missing="pairwise", estimates="burg")
    assert np.isnan(values[-1])


@pytest.mark.parametrize(
    ("nobs", "options", "advised"),
    [
        (199, {}, True),
        (200, {}, False),
        (60, {"alpha": None}, False),
        (60, {"method": "sharp", "reps": 39}, False),
    ],
)
def test_plots_of_a_short_sample_point_to_sharp(nobs, options, advised):
    for call, data in (smp.plot_acf, [X]), (smp.plot_pacf, [X]), (smp.plot_ccf, [X, Y]):
        legend = call(*(x[:nobs] for x in data), lags=3, **options).axes[0].get_legend()
        texts = [text.get_text() for text in legend.get_texts()] if legend else []
        assert any('method="sharp"' in text for text in texts) == advised


def test_ccf_takes_differences_of_series_of_one_length():
    x, y = X.cumsum(), Y.cumsum()
    assert_allclose(smp.ccf(x, y, diff=1), stattools.ccf(X[1:], Y[1:]), atol=1e-10)
    with pytest.raises(ValueError, match=r"unequal length.*no diff"):
        smp.ccf(x, y[:400], diff=1)
