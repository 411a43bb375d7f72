"""Summaries and plots."""

import csv
import html
import io
import itertools
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import arma, prose
from numpy.testing import assert_allclose
from statsmodels.iolib.summary import Summary
from statsmodels.tsa.api import AutoReg

import sm_pivotal as smp


def outcomes(y):
    fpe, pacf = (
        smp.PivotalFPE(y, 3).fit("bootstrap", reps=39),
        smp.PivotalPACF(y, 3).fit(),
    )
    pair = pd.concat(
        [y, pd.Series(y.std() * arma(len(y)), y.index, name="other")], axis=1
    )
    return [
        fpe,
        pacf,
        smp.MultivariatePivotalFPE(pair, 2).fit(),
        fpe.test_relevant(0.2),
        fpe.test_relevant(500, 1, measure="fpe"),
        fpe.test_order(1, 0.8),
        fpe.select_order(0.8),
        pacf.compare_ar(),
    ]


@pytest.mark.parametrize("scale", [1, 1e150, 1e-150])
@pytest.mark.parametrize(
    "name", ["y", "a very long name " * 6, "x" * 200, ("gdp", 3), 0]
)
def test_summaries_fit_80_columns(sunspots, name, scale):
    for outcome in outcomes(scale * sunspots.rename(name)):
        summary = outcome.summary()
        assert isinstance(summary, Summary)
        assert max(map(len, summary.as_text().splitlines())) <= 80


def test_the_summary_shows_the_fit(sunspots):
    res = smp.PivotalFPE(sunspots, 3).fit(normalizer="range")
    text = prose(res.summary(0.1))
    for field in (
        "SUNACTIVITY",
        "Sample: 1700 to 2008",
        "309",
        "stable",
        "range",
        "[0.05",
    ):
        assert field in text
    row = [*res.summary_frame(0.1, "fpe").loc[2].drop("self_normalizer"), res.rfpe[2]]
    row += [*res.summary_frame(0.1, "rsquared").loc[2].drop("self_normalizer")]
    assert "2 " + " ".join(f"{value:.3f}" for value in row) in text
    assert "<table" in res.summary()._repr_html_()


@pytest.mark.parametrize(
    ("nobs", "method", "noted"),
    [(199, "stable", True), (200, "stable", False), (199, "bootstrap", False)],
)
def test_a_short_sample_is_noted(nobs, method, noted):
    summary = smp.PivotalPACF(arma(nobs), 2).fit(method, reps=39).summary()
    assert ("too short" in prose(summary)) == noted


def test_names_stay_text(sunspots):
    for outcome in outcomes(sunspots.rename("<b>R&D_%</b>")):
        page, latex = outcome.summary().as_html(), outcome.summary().as_latex()
        assert "<b>" not in page
        assert html.escape("<b>R&D_%</b>") in page
        assert r"\textless{}b\textgreater{}R\&D\_\%" in latex
        assert "R&D" not in latex
    for outcome in outcomes(sunspots.rename('=SUM(1,"2")')):
        cells = [
            c
            for row in csv.reader(io.StringIO(outcome.summary().as_csv()))
            for c in row
        ]
        assert any(cell.startswith('\'=SUM(1,"2")') for cell in cells)
        assert not any(cell.strip().startswith(("=", "+", "@")) for cell in cells)


PLOTS = {
    "measure": lambda r, **k: r.plot(**k),
    "selection": lambda r, **k: r.select_order(0.3).plot(**k),
    "path": lambda r, **k: r.plot_path(2, **k),
    "ar": lambda r, **k: r.compare_ar().plot(**k),
    "model": lambda r, **k: r.compare_model(AutoReg(r.model.endog, 1).fit()).plot(**k),
    "drop-in": lambda r, **k: smp.plot_pacf(r.model.endog, lags=3, **k),
}


@pytest.mark.parametrize("kind", PLOTS)
def test_plots_take_axes_and_follow_the_style(sunspots, kind):
    res = smp.PivotalPACF(sunspots.rename(r"$\oops$"), 3).fit()
    with plt.rc_context({"axes.prop_cycle": plt.cycler(color=["#123456", "#654321"])}):
        figure, (unused, ax) = plt.subplots(2)
        assert PLOTS[kind](res, ax=ax) is figure
        figure.canvas.draw()
        assert "#123456" in {
            plt.matplotlib.colors.to_hex(line.get_color()) for line in ax.lines
        }
    assert not unused.lines
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert kind == "path" or (ax.get_xticks() % 1 == 0).all()
    assert PLOTS[kind](res) is not figure


def test_plots_show_the_numbers(sunspots):
    res = smp.PivotalFPE(sunspots, 3).fit()
    bars, points = res.plot("rsquared", alpha=0.2).axes[0].lines
    assert_allclose(points.get_ydata(), res.rsquared)
    assert_allclose(
        bars.get_ydata().reshape(3, 3)[:, :2], res.conf_int(0.2, "rsquared")
    )
    labels = res.select_order(0.69).plot().axes[0].get_legend_handles_labels()[1]
    assert labels[1:] == ["target 0.69", "order: 1", "certified order: 2"]
    ax = smp.plot_pacf(sunspots, lags=[2, 5], title="Mine", color="red").axes[0]
    values, limits = smp.pacf(sunspots, 5, 0.05)
    assert_allclose(ax.lines[0].get_xydata(), np.c_[[2, 5], values[[2, 5]]])
    assert_allclose([bar.get_y() for bar in ax.patches], limits[[2, 5], 0])
    assert ax.get_title() == "Mine"
    assert not smp.plot_pacf(sunspots, alpha=None, zero=False).axes[0].patches


def test_without_the_extras_the_errors_say_what_to_install():
    script = """
import sys
sys.modules.update(matplotlib=None, joblib=None, tqdm=None)
import numpy as np, sm_pivotal as smp
x = np.random.default_rng(0).normal(size=(50, 2))
smp.fit_many(x).summary_frame()
for call in (
    lambda: smp.plot_pacf(x[:, 0]),
    lambda: smp.fit_many(x, n_jobs=2),
    lambda: smp.fit_many(x, progress=True),
):
    try:
        call()
    except ImportError as error:
        print(error)
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    lines = done.stdout.splitlines()
    assert [line.split("`")[1] for line in lines] == [
        f"pip install {name}" for name in ("matplotlib", "joblib", "tqdm")
    ]
    assert "sm_pivotal[plot]" in lines[0]


def test_wide_and_long_tables_are_fitted_to_a_latex_page(sunspots):
    narrow = smp.PivotalACF(sunspots, 2).fit().summary().as_latex()
    assert "footnotesize" not in narrow
    assert "tabcolsep" in smp.PivotalFPE(1e9 * sunspots, 2).fit().summary().as_latex()
    panel = smp.fit_many({f"shop_{i}": arma(50, (1,), seed=i) for i in range(45)}, 2)
    for top, listed, blocks in (10, 10, 2), (3, 3, 2), (None, 45, 3):
        latex = panel.summary(top=top).as_latex()
        assert latex.count(r"\textbf{shop\_") == listed
        assert (
            latex.count(r"\begin{tabular}") == latex.count(r"\end{tabular}") == blocks
        )


def test_every_result_has_a_summary_a_table_nobs_and_html(growth):
    y, size = growth["realgdp"], len(growth)
    errors, pacf = smp.PivotalFPE(y, 2).fit(), smp.PivotalPACF(y, 2).fit()
    joint, model = smp.MultivariatePivotalFPE(growth, 2).fit(), AutoReg(y, 1).fit()
    gain, halves = joint.gain("realgdp"), (y[:100], y[100:])
    early, late = (smp.PivotalFPE(own, 2).fit() for own in halves)
    tests = errors.test_relevant(0.9), errors.test_order(1, 0.1), errors.test_break()
    tests += (pacf.test_white_noise([1, 2]), errors.test_relevant(0.9, 2))
    results = [
        *(errors, pacf, joint, smp.PivotalACF(y, 2).fit(), *tests),
        *(errors.select_order(0.05), pacf.compare_ar(), pacf.compare_model(model)),
        *(errors.by_horizon(2), gain, gain.by_horizon(2), errors.rolling(150)),
        *(joint.ccf("realgdp", "realinv"), early.contrast(late)),
        *(smp.check_residuals(y), smp.fit_many(growth, 2)),
        smp.fit_many(growth, 2).by_horizon(2),
        smp.compare_forecasts(
            y, {"zero": 0 * y}, 0.5 * y.shift().fillna(0).rename("half")
        ),
    ]
    public = {n for n in smp.__all__ if hasattr(getattr(smp, n), "summary")}
    assert {type(res).__name__ for res in results} == public
    for res in results:
        assert np.all(res.nobs == size)
        assert len(res.summary_frame())
        assert "<table" in res.summary().as_html() == res._repr_html_()
    for test in tests:
        assert (test.summary_frame()["pvalue"] == test.pvalue).all()


@pytest.fixture
def sectors():
    stem = "All Employees: Professional and Business Services: "
    names = [f"{stem}Sector {i} & its suppliers" for i in range(90)]
    return pd.DataFrame(arma(80, columns=90), columns=names)


def test_long_names_stay_whole_in_latex_and_html_and_distinct_in_text(sectors):
    many = smp.fit_many(sectors, 2, trend="ct")
    summary = many.summary(top=None)
    latex = summary.as_latex().replace(r"\allowbreak{}", "").replace(r"\&", "&")
    page = summary.as_html().replace("&amp;", "&")
    assert all(name in latex and name in page for name in sectors)
    assert latex.count(r"\begin{tabular}") > 4  # so it can run over pages
    assert "constant, trend" in summary.as_text()
    stubs = [row[:24] for row in summary.as_text().splitlines() if row[:5] == "All E"]
    assert len(set(stubs)) == 90
    ticks = [tick.get_text() for tick in many.plot().axes[0].get_yticklabels()]
    assert len(set(ticks)) == len(ticks)


def test_many_horizons_are_a_line_in_a_band(sunspots):
    ahead = smp.PivotalFPE(sunspots, 2).fit().by_horizon(40)
    ax = ahead.plot().axes[0]
    assert_allclose(ax.lines[0].get_ydata(), ahead.params)
    assert (len(ax.collections), ax.lines[0].get_linestyle()) == (1, "-")


@pytest.mark.parametrize(("factor", "scale"), [(1, "linear"), (5, "log")])
def test_variances_over_a_wide_range_get_a_log_axis(factor, scale):
    y = arma(400) * np.repeat([1, factor], 200)
    rolling = smp.PivotalFPE(y, 1).fit().rolling(100, measure="fpe")
    assert rolling.plot().axes[0].get_yscale() == scale


def test_plots_of_two_parts_keep_a_constrained_grid(sunspots):
    res = smp.PivotalFPE(sunspots, 2).fit()
    figure, grid = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    smp.check_residuals(arma(100), model_df=0).plot(ax=grid[0, 0])
    res.test_break(measure="rsquared").plot(ax=grid[1, 1])
    res.plot(ax=grid[0, 1])
    figure.canvas.draw()
    boxes = [ax.get_tightbbox() for ax in figure.axes]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes[:4], 2))
    legend = grid[0, 1].get_legend().get_window_extent()
    assert legend.height < 0.15 * grid[0, 1].bbox.height


def test_a_check_without_a_rejected_lag_keeps_a_constrained_grid():
    check = smp.check_residuals(AutoReg(arma(114, (1, -1.4, 0.75)), 2).fit())
    assert not (check.summary_frame()["pvalue"] <= 0.05).any()
    figure, grid = plt.subplots(3, 3, figsize=(13.5, 10), layout="constrained")
    for ax in grid[:, 1]:
        check.plot(ax=ax)
    figure.canvas.draw()
    assert min(ax.get_position().width for ax in grid.flat) > 0.25


@pytest.mark.parametrize(
    "stem", ["$\\frac{$", "_a\nb", "a\r\n\n& b\u2028", "\\$ %" * 20]
)
def test_row_labels_stay_text_in_plots_and_tables(stem):
    labels = [f"{stem} {a}{b}" for a in "ABCD" for b in "abcdefghijklmnopqrst"]
    y = pd.Series(arma(80), labels, name=stem)
    res = smp.PivotalFPE(y, 1).fit()
    shift, rolling = res.test_break(measure="mean"), res.rolling(70)
    for outcome in res, shift, rolling, smp.check_residuals(y, model_df=0):
        outcome.plot().canvas.draw()
        summary = outcome.summary()
        assert max(map(len, summary.as_text().splitlines())) <= 80
        latex = summary.as_latex()
        assert "$" not in latex.replace(r"\$", "")
        rows = [line for line in latex.splitlines() if "&" in line.replace(r"\&", "")]
        assert all(row.rstrip().endswith(r"\\") for row in rows)
    assert len(shift.plot().axes[0].get_legend().get_texts()) == 3
