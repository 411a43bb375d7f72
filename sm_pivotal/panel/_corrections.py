"""Corrections for the many tests of a panel."""

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from ..core._typing import Array
from ..core.inference._inference import holm
from ..tools._checks import check_choice

_METHODS = (
    "bonferroni",
    "sidak",
    "holm",
    "holm-sidak",
    "simes-hochberg",
    "hommel",
    "fdr_bh",
    "fdr_by",
    "fdr_tsbh",
    "fdr_tsbky",
)


def correct(
    table: pd.DataFrame, method: str | None, alpha: float, floor: float = 0.0
) -> pd.DataFrame:
    """Add ``pvalue_adjusted``, which then decides ``reject``.

    ``floor`` is the smallest p-value that the tests can give.
    """
    if method is None:
        return table
    check_choice(method, "correction", _METHODS)
    pvalues = table["pvalue"].to_numpy()
    if not len(pvalues):
        return table.assign(pvalue_adjusted=pvalues)
    if floor and not _can_reject(floor, len(pvalues), alpha, method):
        raise ValueError(
            f"With reps={round(1 / floor) - 1} no p-value is small enough to survive "
            f"{method!r} over {len(pvalues):,} tests. Raise reps, or use "
            'correction="fdr_bh" or method="sharp".'
        )
    reject, adjusted = _adjust(np.nan_to_num(pvalues, nan=1.0), alpha, method)
    adjusted = np.where(np.isnan(pvalues), np.nan, adjusted)
    return table.assign(reject=reject, pvalue_adjusted=adjusted)


def _can_reject(floor: float, ntests: int, alpha: float, method: str) -> bool:
    """Whether any test would reject if all had the smallest possible p-value."""
    reject, _ = _adjust(np.full(ntests, floor), alpha, method)
    return bool(reject.any())


@np.errstate(divide="ignore")
def _adjust(pvalues: Array, alpha: float, method: str) -> tuple[Array, Array]:
    """Which tests reject after the correction, and their adjusted p-values."""
    if method == "holm":
        # statsmodels' version of Holm's method is slow: it runs the garbage collector.
        return holm(pvalues, alpha)
    reject, adjusted, *_ = multipletests(pvalues, alpha, method)
    return reject, adjusted
