"""Draw the plots of the pages; and, given its CSV files, that of the calibration."""

import argparse
import contextlib
import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from check_examples import BLOCK

DOCS = Path(__file__).resolve().parent.parent / "docs"
# The plots that each page's examples make, in their order.
PAGES = {
    "lags": ["pacf", "orders"],
    "horizons": ["horizons"],
    "levels": ["levels"],
    "forecasts": ["forecasts"],
    "gains": ["gains"],
    "lead-lag": ["ccf"],
    "breaks": ["break", "rolling"],
    "models": ["residuals"],
}
METHODS = {
    ("sharp", "cosine"): '"sharp"',
    ("stable", "l1"): "the default",
    ("paper", "l1"): '"paper"',
    ("band", "none"): "statsmodels' band",
    ("newey-west", "none"): "Newey-West",
}
TITLES = {"pacf": "Partial autocorrelation", "rfpe": "R-squared"}


def draw_pages() -> None:
    plt.rc("figure", figsize=(7, 3.4))
    for page, images in PAGES.items():
        names: dict = {}
        with contextlib.redirect_stdout(io.StringIO()):
            for block in BLOCK.finditer((DOCS / f"{page}.md").read_text("utf-8")):
                exec(block[1], names)
        for number, image in zip(plt.get_fignums(), images, strict=True):
            plt.figure(number).savefig(DOCS / "images" / f"{image}.png", dpi=90)
        plt.close("all")


def draw_calibration(cells: pd.DataFrame) -> None:
    """Each cell's coverage at N = 100, beside each method's mean length."""
    options = {"figsize": (9.5, 3.0), "sharey": True, "layout": "constrained"}
    figure, axes = plt.subplots(1, 2, **options)
    for ax, (measure, title) in zip(axes, TITLES.items(), strict=True):
        groups = cells[(cells.nobs == 100) & (cells.measure == measure)].groupby(
            ["method", "normalizer"]
        )
        ax.axvline(0.9, color="black", linewidth=0.8)
        for row, key in enumerate(METHODS):
            if key not in groups.groups:
                ax.text(0.75, row, "gives none", color="grey", ha="center", va="center")
                continue
            own, colour = groups.get_group(key), "grey" if row else "C0"
            heights = row + 0.5 * (np.arange(len(own)) * 0.618 % 1 - 0.5)
            ax.plot(
                own["coverage"], heights, "o", color=colour, markersize=3, alpha=0.7
            )
            length = f"{own['relative_length'].mean():.2f}"
            ax.text(1.015, row, length, va="center", weight="normal" if row else "bold")
        ax.text(1.015, -0.75, "length", va="center")
        ax.set(title=title, xlim=(0.55, 1.005), ylim=(len(METHODS) - 0.5, -0.5))
        ax.set_xticks([0.6, 0.7, 0.8, 0.9, 1])
        ax.set_yticks(range(len(METHODS)), METHODS.values())
        ax.set_xlabel("Coverage of 90% intervals from 100 observations")
    figure.savefig(DOCS / "images" / "calibration.png", dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", nargs="*", type=Path, help="calibration.csv files")
    paths = parser.parse_args().cells
    plt.switch_backend("Agg")
    draw_pages()
    if paths:
        keys = ["process", "nobs", "method", "normalizer", "measure", "lag"]
        draw_calibration(pd.concat(map(pd.read_csv, paths)).drop_duplicates(keys))
