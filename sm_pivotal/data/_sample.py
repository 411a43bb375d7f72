"""The clean sample that every estimator starts from."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core._batch import SampleBatch
from ..core._typing import Array
from ..tools._checks import check_choice, check_flag, check_integer
from ..tools._limits import MAX_NLAGS
from ..tools._text import listing, quote
from ._align import align
from ._differenced_rows import check_period
from ._differences import Differences
from ._rows import Rows
from ._scaling import Residuals
from ._terms import TRENDS, Terms, terms_on
from .containers._table import Table, read_table

# Below this eigenvalue of their correlation matrix, series are collinear.
_COLLINEAR = 1e-11
# Higher orders have no use, and a number such as 4 or 12 is meant as a lag.
_MOST_DIFFERENCES = 3


class SampleSpec:
    """The checked arguments that say how a table becomes a sample."""

    def __init__(
        self,
        trend: str = "c",
        seasonal: bool = False,
        period: int | None = None,
        exog: Any = None,
        missing: str = "raise",
        diff: int = 0,
        seasonal_diff: int = 0,
    ) -> None:
        self.trend = check_choice(trend, "trend", TRENDS)
        self.seasonal = check_flag(seasonal, "seasonal")
        self.period = None if period is None else check_integer(period, "period", 2)
        self.missing = check_choice(missing, "missing", ("raise", "drop", "pairwise"))
        self.differences = Differences(
            _check_order(diff, "diff"), _check_order(seasonal_diff, "seasonal_diff")
        )
        self.exog = None if exog is None else read_table(exog, "exog")
        if self.exog is not None and not self.exog.names:
            self.exog = None

    @property
    def gaps(self) -> bool:
        """Whether gaps are kept in their place."""
        return self.missing == "pairwise"

    def rows_and_terms(self, table: Table, by_clock: bool = True) -> tuple[Rows, Terms]:
        """The rows to use, and the terms on them."""
        rows = align(
            table,
            self.exog,
            self.missing,
            self.seasonal,
            self.period,
            self.differences,
            by_clock,
        )
        if self.seasonal:
            check_period(rows.period, "seasonal=True")
        return rows, terms_on(rows, self.trend)

    def sample(
        self,
        table: Table,
        offset: Array | None = None,
        by_clock: bool = True,
        joint: bool = True,
        container: type = pd.Series,
    ) -> Sample:
        """Remove the terms and any known offset, and refuse what cannot be used.

        ``joint`` says that the series will be forecast jointly, so none may be
        collinear. ``container`` is the type of the data that the table was read from.
        """
        rows, terms = self.rows_and_terms(table, by_clock)
        names = table.names
        endog = rows.values(table.values)
        values = endog if offset is None else endog - rows.values(offset)
        residuals, faults = remove_terms(values, terms, names)
        if faults:
            raise ValueError(faults[min(faults)])
        if joint and len(names) > 1:
            largest_nlags(terms.nobs, len(names), terms.rank)
            _check_independent(names, residuals, terms.present)
        source = Source(self, table, offset, by_clock, container)
        return Sample(names, endog, rows, terms, residuals, self.gaps, values, source)


class Place(NamedTuple):
    """Where one series of a panel stands in the user's table.

    ``column`` is a name, or a position in an array. ``rows`` holds the position of each
    value, unless the series has the table's own index.
    """

    column: Hashable
    rows: Array | None = None


@dataclass(frozen=True)
class Source:
    """What a sample was made from, so that it can be made again without some values.

    Its first fields are the arguments of ``SampleSpec.sample``. ``skipped`` counts the
    rows of the user's data that a model's differences took before the table's first.
    ``formula`` says that the table was evaluated from the data. ``gapless_model``
    names a model that the table came from, if that cannot be fitted with gaps.
    """

    spec: SampleSpec
    table: Table
    offset: Array | None
    by_clock: bool
    container: type
    skipped: int = 0
    formula: bool = False
    gapless_model: str = ""
    place: Place | None = None

    def without(self, masked: Array) -> Sample:
        """The sample under ``missing="pairwise"``, with some values set to NaN."""
        spec = copy.copy(self.spec)
        spec.missing = "pairwise"
        table = replace(self.table, values=np.where(masked, np.nan, self.table.values))
        return spec.sample(table, self.offset, self.by_clock, joint=False)


def _check_order(order: Any, name: str) -> int:
    """How many times a series is to be differenced."""
    why = ", the number of times that the series is differenced"
    if name == "diff":  # pandas' diff takes a lag
        why += " (for a change over 12 rows, pass seasonal_diff=1 and period=12)"
    else:
        why += " by season (the number of seasons is period=)"
    return check_integer(order, name, 0, _MOST_DIFFERENCES, why)


@dataclass(frozen=True)
class Sample:
    """Series (d, N) after any differences, with and without their terms."""

    names: Sequence[Hashable]
    endog: Array
    rows: Rows
    terms: Terms
    residuals: Residuals
    pairwise: bool  # whether missing="pairwise" was asked for
    values: Array  # endog less any known offset, from which the terms are removed
    source: Source
    notes: tuple[str, ...] = ()  # where the series came from

    @property
    def nobs(self) -> int:
        """The number of observations, which gaps are not."""
        return self.terms.nobs

    @property
    def dof(self) -> int:
        """N - k."""
        return self.terms.dof

    @property
    def differences(self) -> Differences:
        """Those that ``endog`` is, of the series as they were given."""
        return self.rows.differences

    def as_batch(self, positions: Array | None = None) -> SampleBatch:
        """The residuals, as the kernel takes them."""
        return SampleBatch(
            self.residuals.series, self.residuals.scale, [self.terms], positions
        )


def remove_terms(
    values: Array, terms: Terms, names: Sequence[Hashable]
) -> tuple[Residuals, dict[int, str]]:
    """The residuals of series (n, N), and by position why some cannot be used.

    The rows may be the series of one sample, or many samples with the same terms.
    """
    residuals = terms.residualize(values)
    faults = {}
    sd = residuals.rms * residuals.scale  # the scale is at most 2 ** 1000
    unusable = residuals.constant | residuals.flat | (sd < 1e-156) | (sd > 1e154)
    for row in unusable.nonzero()[0].tolist():
        name = quote(names[row])
        if residuals.constant[row] and terms.differences:
            faults[row] = (
                f"The differences ({terms.differences}) of column {name} are constant, "
                "up to any rounding, so there is nothing to predict."
            )
        elif residuals.constant[row]:
            faults[row] = (
                f"Column {name} is constant, up to any rounding, so there is "
                "nothing to predict."
            )
        elif residuals.flat[row]:
            faults[row] = (
                f"Nothing is left of column {name} after removing its deterministic "
                f"terms ({terms}): the rest is constant up to rounding. Remove fewer "
                "terms, or check the data."
            )
        else:
            faults[row] = (
                f"The variance of column {name} is outside the range of floating-point "
                "numbers. Rescale the series."
            )
    return residuals, faults


def largest_nlags(nobs: int, dim: int, rank: int) -> int:
    """The most lags that the sample can support, which must be at least one."""
    largest = min(nobs // 2, (nobs - rank - 1) // dim, MAX_NLAGS)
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
    """Raise if a series is a linear combination of earlier ones, and name those."""
    x = residuals.values
    rms = residuals.rms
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
