"""The clean sample that every estimator starts from."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core._samples import Samples
from ..core._typing import Array
from ..report._text import listing, quote
from ._align import align
from ._arguments import check_choice, check_flag, check_integer
from ._coerce import Table, read_table
from ._rows import Rows
from ._terms import TRENDS, Residuals, Terms, terms_on

# Below this eigenvalue of their correlation matrix, series are collinear.
_COLLINEAR = 1e-11


class Spec:
    """The checked arguments that say how a table becomes a sample."""

    def __init__(
        self,
        trend: str = "c",
        seasonal: bool = False,
        period: int | None = None,
        exog: Any = None,
        missing: str = "raise",
    ) -> None:
        self.trend = check_choice(trend, "trend", TRENDS)
        self.seasonal = check_flag(seasonal, "seasonal")
        self.period = None if period is None else check_integer(period, "period", 2)
        self.missing = check_choice(missing, "missing", ("raise", "drop", "pairwise"))
        self.exog = None if exog is None else read_table(exog, "exog")
        if self.exog is not None and not self.exog.names:
            self.exog = None

    @property
    def gaps(self) -> bool:
        """Whether gaps are kept in their place."""
        return self.missing == "pairwise"

    def lay_out(self, table: Table, by_clock: bool = True) -> tuple[Rows, Terms]:
        """The rows to use, and the terms on them."""
        rows = align(
            table, self.exog, self.missing, self.seasonal, self.period, by_clock
        )
        if self.seasonal and (rows.period is None or rows.period < 2):
            raise ValueError(
                "seasonal=True needs the number of seasons, and the index does not "
                "give it. Pass period=, such as 4 for quarterly data."
            )
        return rows, terms_on(rows, self.trend)

    def sample(
        self, table: Table, offset: Array | None = None, by_clock: bool = True
    ) -> Sample:
        """Remove the terms and any known offset, and refuse what cannot be used."""
        rows, terms = self.lay_out(table, by_clock)
        names, endog = table.names, rows.values(table.values)
        residuals = terms.residualize(
            endog if offset is None else endog - rows.values(offset)
        )
        for row in unusable(residuals).nonzero()[0].tolist():
            raise ValueError(why_unusable(names[row], residuals, row, terms))
        if len(names) > 1:
            largest_nlags(terms.nobs, len(names), terms.rank)
            _check_independent(names, residuals, terms.present)
        return Sample(names, endog, rows, terms, residuals)


@dataclass(frozen=True)
class Sample:
    """Series (d, N) as they were given, and after their terms are removed."""

    names: Sequence[Hashable]
    endog: Array
    rows: Rows
    terms: Terms
    residuals: Residuals
    notes: tuple[str, ...] = ()  # where the series came from

    @property
    def nobs(self) -> int:
        """The number of observations, which gaps are not."""
        return self.terms.nobs

    @property
    def dof(self) -> int:
        """N - k."""
        return self.terms.dof

    def for_kernel(self, places: Array | None = None) -> Samples:
        """The residuals, as the kernel takes them."""
        return Samples(
            self.residuals.values, self.residuals.scale, [self.terms], places
        )


def unusable(residuals: Residuals) -> Array:
    """Which series have no variation, or a variance that no float can hold."""
    sd = residuals.rms * residuals.scale  # the scale is at most 2 ** 1000
    return residuals.constant | residuals.flat | (sd < 1e-156) | (sd > 1e154)


def why_unusable(name: Hashable, residuals: Residuals, row: int, terms: Terms) -> str:
    """The error for a series that ``unusable`` marks."""
    if residuals.constant[row]:
        return f"Column {quote(name)} is constant, so there is nothing to predict."
    if residuals.flat[row]:
        return (
            f"Nothing is left of column {quote(name)} after removing its "
            f"deterministic terms ({terms}): the rest is constant up to rounding. "
            "Remove fewer terms, or check the data."
        )
    return (
        f"The variance of column {quote(name)} is outside the range of "
        "floating-point numbers. Rescale the series."
    )


def largest_nlags(nobs: int, dim: int, rank: int) -> int:
    """The most lags that the sample can support, which must be at least one."""
    largest = min(nobs // 2, (nobs - rank - 1) // dim)
    if largest < 1:
        raise ValueError(
            f"{nobs} observations are too few for one lag of {dim} series and {rank} "
            "deterministic terms. Use a longer sample, or fewer series or terms."
        )
    return largest


def choose_nlags(nlags: Any, nobs: int, dim: int, rank: int) -> int:
    """The checked ``nlags``, or its default."""
    largest = largest_nlags(nobs, dim, rank)
    if nlags is not None:
        why = f" for {nobs:,} observations" + (f" of {dim} series" if dim > 1 else "")
        return check_integer(nlags, "nlags", 1, largest, why)
    default = min(int(10 * np.log10(nobs)), nobs // 2 - 1)
    if dim > 1:
        # As many coefficients as one series gets, or four lags if there is room.
        default = min(max(default // dim, 4), (nobs - rank) // (4 * dim))
    return max(min(default, largest), 1)


def _check_independent(
    names: Sequence[Hashable], residuals: Residuals, present: Array | None
) -> None:
    x, rms = residuals.values, residuals.rms
    if present is not None and (shared := present.all(axis=0)).sum() > 2 * len(x):
        x = x[:, shared] - x[:, shared].mean(axis=1, keepdims=True)
    correlation = x @ x.T / (x.shape[1] * np.outer(rms, rms))
    if np.linalg.eigvalsh(correlation)[0] > _COLLINEAR:
        return
    for last in range(1, len(names)):
        values, vectors = np.linalg.eigh(correlation[: last + 1, : last + 1])
        if values[0] <= _COLLINEAR:
            loadings = np.abs(vectors[:last, 0])
            others = [
                names[i]
                for i in np.flatnonzero(loadings > 1e-4 * loadings.max()).tolist()
            ]
            raise ValueError(
                f"Column {quote(names[last])} is collinear with {listing(others)}: "
                "it is a linear combination of them and the deterministic terms. "
                "Leave one of them out."
            )
