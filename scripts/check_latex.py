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


def summaries(data: pd.DataFrame) -> list:
    """One summary of each kind, for three series."""
    y, (target, source, _) = data.iloc[:, 0], data.columns
    errors, pacf = smp.PivotalFPE(y, 3).fit(), smp.PivotalPACF(y, 3).fit()
    joint, model = smp.MultivariatePivotalFPE(data, 2).fit(), AutoReg(y, 1).fit()
    early, late = (smp.PivotalFPE(part, 2).fit() for part in (y[:99], y[99:]))
    many = pd.concat({f"{i}_&": data for i in range(15)}, axis=1)
    results = [
        *(errors, pacf, smp.PivotalACF(y, 3).fit(), joint),
        *(
            errors.test_relevant(0.9),
            errors.test_order(1, 0.1),
            errors.select_order(0.05),
        ),
        *(pacf.test_white_noise([2, 3]), pacf.compare_ar(), pacf.compare_model(model)),
        *(errors.by_horizon(3), joint.gain(target), joint.gain(target).by_horizon(3)),
        *(joint.ccf(target, source), early.contrast(late, "fpe")),
        *(errors.rolling(80, step=40), errors.test_break(1)),
        errors.test_break(measure="mean"),
        *(smp.check_residuals(model, 4), smp.check_residuals(VAR(data).fit(1), 4)),
    ]
    panel = smp.fit_many(many, 2)
    return [
        *(own.summary() for own in results),
        panel.summary(),
        panel.summary(top=None),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("build/latex"))
    folder = parser.parse_args().folder
    warnings.simplefilter("ignore", smp.PivotalWarning)
    macro = macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
    macro.index = pd.date_range("1959", periods=len(macro), freq="QS")
    growth = np.log(macro).diff().iloc[1:].asfreq("QS")
    awkward = 1e9 * growth.add_prefix(
        "US_REAL_GROWTH, % & $ ~ of Professional Services: "
    )
    body = [own.as_latex() for data in (growth, awkward) for own in summaries(data)]
    folder.mkdir(parents=True, exist_ok=True)
    preamble = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n"
    document = preamble + "\n\\bigskip\\hrule\n".join(body) + "\\end{document}\n"
    (folder / "summaries.tex").write_text(document, encoding="utf-8")
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "summaries.tex",
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    overruns = re.findall(r"Overfull .*", done.stdout)
    print(*overruns, f"{len(body)} summaries; {len(overruns)} overruns.", sep="\n")
    if done.returncode:
        print(done.stdout[-2000:])
    sys.exit(bool(done.returncode or overruns))


if __name__ == "__main__":
    main()
