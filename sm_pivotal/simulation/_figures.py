"""The paper's figures, drawn from the tables of the replication."""

from typing import Any

import pandas as pd

from ..tools._optional import require


def power(table: pd.DataFrame, alpha: float) -> Any:
    """Rejection rates against the threshold: a panel for each process and lag."""
    panels = table.reset_index().groupby(["process", "lag"], sort=False)
    rows = 2 if len(panels) > 2 else 1
    figure, axes = _grid(rows, len(panels) // rows, 3.4)
    for ax, ((process, lag), panel) in zip(axes.flat, panels, strict=True):
        for nobs, curve in panel.groupby("nobs"):
            ax.plot(curve["delta"], curve["reject"], label=f"N = {nobs}")
        ax.axvline(
            panel["truth"].iloc[0], color="grey", linestyle="--", label="true value"
        )
        ax.axhline(alpha, color="grey", linestyle=":", label=f"level {alpha:g}")
        ax.set(title=f"{process}, lag {lag}", xlabel="Threshold for rfpe")
    for ax in axes[:, 0]:
        ax.set_ylabel("Rejection rate")
    axes[0, 0].legend(fontsize="small")
    return figure


def orders(table: pd.DataFrame) -> Any:
    """How often each lag is picked: a panel for each process and sample size."""
    panels = table.reset_index().groupby(["process", "nobs"], sort=False)
    figure, axes = _grid(2, len(panels) // 2, 2.6)
    for ax, ((process, nobs), panel) in zip(axes.flat, panels, strict=True):
        none = panel["lag"].max() + 1
        places = panel["lag"].replace(0, none)
        for column, shift in ("order", -0.2), ("certified_order", 0.2):
            ax.bar(places + shift, panel[column], 0.4, label=column)
        truth = panel["true_order"].iloc[0]
        ax.axvspan(
            truth - 0.5,
            truth + 0.5,
            color="grey",
            alpha=0.2,
            zorder=0,
            label="true order",
        )
        ax.set_xticks(
            places, [str(lag or "none") for lag in panel["lag"]], fontsize="small"
        )
        ax.set_title(f"{process}, N = {nobs}", fontsize="medium")
        ax.set_xlabel("Lag picked")
    for ax in axes[:, 0]:
        ax.set_ylabel("Share of runs")
    axes[-1, 0].legend(fontsize="small", loc="upper left")
    return figure


def _grid(rows: int, columns: int, width: float) -> tuple[Any, Any]:
    return require("matplotlib.pyplot", "Plotting", "plot").subplots(
        rows,
        columns,
        figsize=(width * columns, 3 * rows),
        sharey=True,
        squeeze=False,
        layout="constrained",
    )
