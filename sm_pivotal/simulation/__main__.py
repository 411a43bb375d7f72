"""The command line of the Monte Carlo studies."""

import argparse
import itertools
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..tools._checks import require
from ._break_studies import BREAKS, LEVELS
from ._calibration import calibrate, overview
from ._derived_studies import CONTRASTS, GAINS, HORIZONS, NO_GAIN, WHITE_NOISE
from ._forecast_studies import (
    FORECAST_COVERAGE,
    FORECAST_TESTS,
    FORECAST_TESTS_HELD_OUT,
)
from ._input_studies import ALARMS, GAPS
from ._lead_lag_studies import CROSS_CORRELATIONS, HORIZON_GAINS, NO_HORIZON_GAIN
from ._level_studies import IN_LEVELS
from ._order_studies import ORDERS, RANKING, SEEDS, SIMULTANEOUS, VERDICTS
from ._paper import PaperReplication, replicate_paper
from ._processes import GROUPS
from ._residual_grid import (
    RESIDUAL_GRID,
    RESIDUAL_NOISES,
    RESIDUAL_POWER,
    RESIDUAL_SIZE,
)
from ._residual_studies import RESIDUAL_GIVEN, RESIDUAL_REGRESSORS, UNUSED
from ._runs import Study

_STUDIES = {
    "orders": ORDERS,
    "verdicts": VERDICTS,
    "simultaneous": SIMULTANEOUS,
    "seeds": SEEDS,
    "gaps": GAPS,
    "horizons": HORIZONS,
    "in-levels": IN_LEVELS,
    "gains": GAINS,
    "contrasts": CONTRASTS,
    "no-gain": NO_GAIN,
    "white-noise": WHITE_NOISE,
    "residual-grid": RESIDUAL_GRID,
    "residual-noises": RESIDUAL_NOISES,
    "residual-size": RESIDUAL_SIZE,
    "residual-power": RESIDUAL_POWER,
    "residual-regressors": RESIDUAL_REGRESSORS,
    "residual-given": RESIDUAL_GIVEN,
    "unused": UNUSED,
    "cross-correlations": CROSS_CORRELATIONS,
    "horizon-gains": HORIZON_GAINS,
    "no-horizon-gain": NO_HORIZON_GAIN,
    "forecast-tests": FORECAST_TESTS,
    "forecast-tests-held-out": FORECAST_TESTS_HELD_OUT,
    "forecast-coverage": FORECAST_COVERAGE,
    "breaks": BREAKS,
    "levels": LEVELS,
    "ranking": RANKING,
    "alarms": ALARMS,
}
_CHOICES = ("methods", "normalizers", "measures", "processes", "nobs")


def _main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m sm_pivotal.simulation",
        description="Reproduce the paper's tables and figures, or measure coverage.",
    )
    parser.add_argument("study", choices=["paper", "calibration", *_STUDIES])
    for name in _CHOICES:
        kind = int if name == "nobs" else str
        parser.add_argument(f"--{name}", nargs="+", type=kind, help="for calibration")
    parser.add_argument("--estimates", help="yule-walker or burg, for calibration")
    parser.add_argument("--reps", type=int, help="resamples, for calibration")
    parser.add_argument("--runs", type=int, help="samples for each process and size")
    parser.add_argument(
        "--only", nargs="+", default=[], help="entries that a study's cases must have"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--jobs", type=int, default=1, help="processes; -1 for all cores"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("build/studies"), help="folder for the results"
    )
    args = parser.parse_args()
    options = {"seed": args.seed, "n_jobs": args.jobs}
    if args.runs is not None:
        options["runs"] = args.runs
    args.out.mkdir(parents=True, exist_ok=True)
    try:
        if args.study == "paper":
            require("matplotlib", "Drawing the figures", "plot").use("Agg")
            _report_paper(replicate_paper(**options), args.out)
        elif args.study in _STUDIES:
            study = _narrowed(_STUDIES[args.study], args.only)
            table = study.run(**options)
            table.to_csv(args.out / f"{args.study}.csv", float_format="%.4g")
            _show(study.title, table)
        else:
            chosen = {
                k: vars(args)[k]
                for k in (*_CHOICES, "reps", "estimates")
                if vars(args)[k]
            }
            if args.processes:
                groups = [GROUPS.get(name, [name]) for name in args.processes]
                chosen["processes"] = list(dict.fromkeys(itertools.chain(*groups)))
            cells = calibrate(**options, **chosen)
            cells.to_csv(args.out / "calibration.csv", float_format="%.4g")
            _show(
                "90% intervals and 5% tests, over processes and lags", overview(cells)
            )
    except (ValueError, ImportError) as error:
        parser.error(str(error))
    print(f"The full results are in {args.out}.")


def _narrowed(study: Study, entries: list[str]) -> Study:
    """The study on those of its cases that have all the entries, such as "100"."""
    cases = [case for case in study.cases if set(entries) <= set(map(str, case))]
    if not cases:
        raise ValueError(
            f"No case has all of {entries}. The first case is {study.cases[0]}."
        )
    return replace(study, cases=cases)


def _report_paper(paper: PaperReplication, out: Path) -> None:
    for name, table in vars(paper).items():
        table.to_csv(out / f"{name}.csv", float_format="%.5g")
    for number in (1, 2, 3):
        paper.plot(number).savefig(out / f"figure{number}.png", dpi=90)
    _show("Table 1: true relative prediction errors", paper.table1)
    columns = [
        "coverage",
        "printed_coverage",
        "z",
        "length",
        "printed_length",
        "dropped",
    ]
    _show("Table 2: 90% intervals for the PACF", paper.table2[columns])
    for name, table in ("Figure 1", paper.figure1), ("Figure 3", paper.figure3):
        at_truth = table.query("delta == truth")["reject"].droplevel("delta")
        _show(f"{name}: rejection rate at the true value", at_truth.unstack("nobs"))
    hits = paper.figure2.query("lag == true_order").droplevel("lag")
    _show("Figure 2: share of runs that pick the true order", hits)


def _show(title: str, table: pd.DataFrame) -> None:
    print(f"{title}\n{table.to_string(float_format='{:.3f}'.format)}\n")


if __name__ == "__main__":
    _main()
