"""Compile the LaTeX of every kind of summary, and fail if any overruns the margin.

It needs pdflatex and the package booktabs. The PDF stays in the given folder.
"""

import argparse
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR, AutoReg

import sm_pivotal as smp

PREAMBLE = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"


def summaries(data: pd.DataFrame) -> list:
    """One summary of each kind, for three series."""
    target, source, _ = data.columns
    y = data[target]
    fpe = smp.PivotalFPE(y, 3).fit()
    pacf = smp.PivotalPACF(y, 3).fit()
    joint = smp.MultivariatePivotalFPE(data, 2).fit()
    autoreg = AutoReg(y, 1).fit()
    early = smp.PivotalFPE(y[:99], 2).fit()
    late = smp.PivotalFPE(y[99:], 2).fit()
    all_results = [
        fpe,
        pacf,
        smp.PivotalACF(y, 3).fit(),
        joint,
        fpe.test_relevant(0.9),
        fpe.test_order(1, 0.1),
        fpe.select_order(0.05),
        pacf.test_white_noise([2, 3]),
        pacf.compare_ar(),
        pacf.compare_model(autoreg),
        fpe.by_horizon(3),
        smp.PivotalFPE(y.cumsum(), 3, diff=1).fit().by_horizon(3, levels=True),
        smp.fit_many(data.cumsum(), 2, diff=1).by_horizon(3, levels=True),
        smp.compare_forecasts(y, data.drop(columns=target)),
        joint.gain(target),
        joint.gain(target).by_horizon(3),
        joint.ccf(target, source),
        early.contrast(late, "fpe"),
        fpe.rolling(80, step=40),
        fpe.test_break(1),
        fpe.test_break(measure="mean"),
        smp.check_residuals(autoreg, 4),
        smp.check_residuals(VAR(data).fit(1), 4),
    ]
    many_series = pd.concat({f"{copy}_&": data for copy in range(15)}, axis=1)
    panel = smp.fit_many(many_series, 2)
    return [
        *(results.summary() for results in all_results),
        panel.summary(),
        panel.summary(top=None),
    ]


def data_sets() -> list[pd.DataFrame]:
    """Three growth rates; and the same in huge units, with long and awkward names."""
    macro = macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
    macro.index = pd.date_range("1959", periods=len(macro), freq="QS")
    growth = np.log(macro).diff().iloc[1:].asfreq("QS")
    awkward_prefix = "US_REAL_GROWTH, % & $ ~ of Professional Services: "
    return [growth, 1e9 * growth.add_prefix(awkward_prefix)]


def compile_latex(body: list[str], folder: Path) -> subprocess.CompletedProcess:
    """Write the summaries into one document, and run pdflatex on it."""
    folder.mkdir(parents=True, exist_ok=True)
    document = PREAMBLE + "\n\\bigskip\\hrule\n".join(body) + "\\end{document}\n"
    (folder / "summaries.tex").write_text(document, encoding="utf-8")
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "summaries.tex",
    ]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("build/latex"))
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore", smp.PivotalWarning)
    body = [summary.as_latex() for data in data_sets() for summary in summaries(data)]
    pdflatex = compile_latex(body, folder)
    overruns = re.findall(r"Overfull .*", pdflatex.stdout)
    if pdflatex.returncode:
        sys.exit(f"pdflatex failed:\n{pdflatex.stdout[-2000:]}")
    print(*overruns, f"{len(body)} summaries; {len(overruns)} overruns.", sep="\n")
    sys.exit(bool(overruns))


if __name__ == "__main__":
    main()
