"""``fit_many``: planning the chunks of a panel, and running the kernel on them."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from .._jobs import run_jobs
from .._warnings import (
    CalendarGapWarning,
    FailedSeriesWarning,
    IndefiniteWarning,
    NonstationarityWarning,
    TimeOrderWarning,
    warn,
)
from ..core._fit import Fit
from ..core._measures import Measure
from ..core._methods import Settings
from ..core._samples import Samples
from ..core._typing import Array
from ..data import _arguments as check
from ..data._align import Rows
from ..data._sample import (
    Spec,
    choose_nlags,
    unusable,
    why_unusable,
)
from ..data._stationarity import SIGNS, messages, signs
from ..data._terms import Terms
from ..models._base import DATA_ARGUMENTS, FIT_DEFAULTS, menu_of
from ..models._estimators import PivotalACF, PivotalFPE, PivotalPACF
from ..report._text import listing, quote
from ._results import Chunk, PanelResults
from ._split import Cohort, Panel, read_panel

# A chunk holds about this many numbers, so that the recursion stays in cache.
_CHUNK = 2**17
_RESAMPLED_CHUNK = 4  # series


@dataclass(frozen=True)
class _Piece:
    """Some of a cohort's series, on the rows and terms that they are fitted with."""

    cohort: Cohort
    part: slice
    rows: Rows
    terms: Terms

    @property
    def members(self) -> Array:
        return self.cohort.members[self.part]

    def cut(self) -> tuple[Array, Array, Terms]:
        """What a worker needs, and no more."""
        return self.members, self.rows.values(self.cohort.values[self.part]), self.terms


def fit_many(
    data: Any,
    nlags: int | None = None,
    *,
    estimator: type[PivotalFPE] | type[PivotalPACF] | type[PivotalACF] = PivotalFPE,
    id_col: Hashable | None = None,
    time_col: Hashable | None = None,
    value_col: Hashable | None = None,
    errors: str = "record",
    n_jobs: int | None = 1,
    progress: bool | None = None,
    **kwargs: Any,
) -> PanelResults:
    """Fit many series, each on its own, in one call.

    Parameters
    ----------
    data : DataFrame
        Wide, with a column for each series, or long. Series may differ in length.
    nlags : int, optional
        The largest lag; by default each series gets that of its own fit.
    estimator : {PivotalFPE, PivotalPACF, PivotalACF}
        The class to fit.
    id_col, value_col : hashable, optional
        The columns of a long table that name the series and hold their values.
    time_col : hashable, optional
        A column of dates, periods or numbers that orders the rows, in any spelling
        that an index may have. By default an index of times does, and otherwise they
        are taken as they stand.
    errors : {"record", "raise"}
        Whether a bad series is listed in ``failures``, under one warning, or stops
        the call.
    n_jobs : int or None
        The number of joblib workers: -1 for all, None for the backend's default.
        The results do not depend on it.
    progress : bool, optional
        Whether to show a tqdm bar. By default long work does, if tqdm is installed.
    **kwargs
        Arguments of the estimator and of its ``fit``, for every series.

    Returns
    -------
    PanelResults

    Notes
    -----
    Each series' numbers equal those of its own fit with the same arguments, ``rng``
    included.

    Examples
    --------
    >>> import numpy as np
    >>> import sm_pivotal as smp
    >>> from statsmodels.datasets import macrodata
    >>> growth = np.log(macrodata.load().data[["realgdp", "cpi"]]).diff()
    >>> smp.fit_many(growth, nlags=4).select_order(0.3)
             order  certified_order
    series
    realgdp   <NA>             <NA>
    cpi          1             <NA>
    """
    if not (
        isinstance(estimator, type)
        and issubclass(estimator, (PivotalFPE, PivotalPACF, PivotalACF))
    ):
        raise TypeError(
            "estimator must be the class PivotalFPE, PivotalPACF or PivotalACF; got "
            f"{estimator!r}."
        )
    check.check_choice(errors, "errors", ("record", "raise"))
    if nlags is not None:
        check.check_integer(nlags, "nlags", 1)
    spec = Spec(**check.take(kwargs, DATA_ARGUMENTS))
    options = FIT_DEFAULTS | check.take(kwargs, FIT_DEFAULTS)
    if kwargs:
        allowed = listing([*DATA_ARGUMENTS, *FIT_DEFAULTS], 10)
        raise TypeError(
            f"fit_many got {listing(list(kwargs))}; it passes on only {allowed}."
        )
    seed = check.draw_seed(options["method"], options.pop("rng"))
    settings_for = functools.partial(
        check.check_settings, **options, seed=seed, gaps=spec.gaps
    )
    settings_for(nobs=check.MAX_GRID)  # a bad argument is no fault of one series

    panel = read_panel(data, id_col, time_col, value_col)
    if panel.rearranged and spec.exog is not None and not spec.exog.labelled:
        raise ValueError(
            "With a long table, or one that is not sorted by time_col, exog must be "
            "a pandas object indexed by time."
        )
    failures = _Failures(panel.names, errors)
    for position, reason in sorted(panel.faults.items()):
        failures.add(position, ValueError(reason))
    plan = _plan(panel, spec, nlags, settings_for, failures)
    measures = list(dict.fromkeys(m.base for m in menu_of(estimator).measures.values()))
    jobs = (
        (
            [(*piece.cut(), panel.names[piece.members]) for piece in pieces],
            lags,
            settings,
            measures,
        )
        for pieces, lags, settings in plan
    )
    sizes = [sum(len(piece.members) for piece in pieces) for pieces, _, _ in plan]
    chunks: list[Chunk] = []
    faults: dict[int, str] = {}
    for chunk, found in run_jobs(_fit_chunk, jobs, sizes, "series", n_jobs, progress):
        chunks += [chunk] if chunk else []
        faults |= found
        if faults and errors == "raise" and n_jobs == 1:
            break
    for position, reason in sorted(faults.items()):
        failures.add(position, ValueError(reason))
    _warn(panel.names, [piece for pieces, _, _ in plan for piece in pieces], chunks)
    hint = ""
    if id_col is None and panel.faults:
        hint = " If the table is long, pass id_col, time_col and value_col."
    return PanelResults(estimator, panel, spec, chunks, failures.report(hint))


class _Failures:
    """The series that cannot be fitted: recorded, or raised at the first."""

    def __init__(self, names: pd.Index, errors: str) -> None:
        self._names, self._errors = names, errors
        self._reasons: dict[int, str] = {}

    def add(self, position: int, error: Exception) -> None:
        if self._errors == "raise":
            raise type(error)(
                f"Series {quote(self._names[position])}: {error}"
            ) from None
        self._reasons[position] = str(error)

    def report(self, hint: str) -> dict[Hashable, str]:
        positions = sorted(self._reasons)
        names, reasons = (
            list(self._names[positions]),
            [self._reasons[i] for i in positions],
        )
        if names:
            warn(
                f"{len(names):,} of {len(self._names):,} series could not be fitted: "
                f"{listing(names, 5)}. See .failures; the first "
                f"reason is: {reasons[0]}{hint}",
                FailedSeriesWarning,
            )
        return dict(zip(names, reasons, strict=True))


def _plan(
    panel: Panel, spec: Spec, nlags: int | None, settings_for: Any, failures: _Failures
) -> list[tuple[list[_Piece], int, Settings]]:
    """Chunks of series of one length. They do not depend on ``n_jobs``."""

    def lay_out(cohort: Cohort, row: int) -> tuple[_Piece, tuple]:
        name = panel.names[cohort.members[row]]
        rows, terms = spec.lay_out(cohort.table(row, name, panel.labelled))
        lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
        span = None if terms.present is None else terms.present.shape[1]
        shape = span or terms.nobs, span is None, lags, settings_for(nobs=terms.nobs)
        return _Piece(cohort, slice(None), rows, terms), shape

    groups = defaultdict(list)
    for cohort in panel.cohorts:
        for row, position in enumerate(cohort.members):
            try:
                piece, shape = lay_out(cohort, row)
            except (ValueError, MissingDataError) as error:
                failures.add(position, error)  # as will the next, under its own name
            else:
                groups[shape].append(piece)
                break
    plan = []
    for (nobs, _, lags, settings), pieces in groups.items():
        size = max(_CHUNK // max(nobs, settings.grid * lags), 1)
        if settings.resampling(nobs, lags):
            size = min(size, _RESAMPLED_CHUNK)
        plan += [(chunk, lags, settings) for chunk in _pack(pieces, size)]
    return plan


def _pack(pieces: list[_Piece], size: int) -> Iterator[list[_Piece]]:
    chunk, room = [], size
    for piece in pieces:
        start, total = 0, len(piece.members)
        while start < total:
            stop = min(start + room, total)
            chunk.append(
                _Piece(piece.cohort, slice(start, stop), piece.rows, piece.terms)
            )
            room, start = room - (stop - start), stop
            if not room:
                yield chunk
                chunk, room = [], size
    if chunk:
        yield chunk


def _fit_chunk(
    pieces: list[tuple[Array, Array, Terms, pd.Index]],
    nlags: int,
    settings: Settings,
    measures: Sequence[Measure],
) -> tuple[Chunk | None, dict[int, str]]:
    kept, terms_each, faults = [], [], {}
    for members, values, terms, names in pieces:
        residuals = terms.residualize(values)
        bad = unusable(residuals)
        for row in np.flatnonzero(bad).tolist():
            faults[int(members[row])] = why_unusable(names[row], residuals, row, terms)
        good = ~bad if bad.any() else slice(None)
        if not bad.all():
            x = residuals.values[good]
            marks = signs(x, values[good], terms.present).T
            kept.append((members[good], x, residuals.scale[good], marks))
            terms_each += [terms] * len(x)
    if not terms_each:
        return None, faults
    members, x, scale, marks = map(np.concatenate, zip(*kept, strict=True))
    fit = Fit.of(Samples(x[:, None], scale[:, None], terms_each), nlags, settings)
    found = {i.measure.name: i for i in fit.infer(measures)}
    spoilt = np.isnan(found[measures[0].name].estimate).any(axis=1)
    if measures[0].solves:
        spoilt |= fit.moments[0].indefinite[:, -1]
    flags = np.column_stack([marks, spoilt])
    nobs = np.array([terms.nobs for terms in terms_each])
    return Chunk(members, nobs, nlags, settings, found, flags), faults


def _warn(names: pd.Index, pieces: list[_Piece], chunks: list[Chunk]) -> None:
    """One warning of each kind, however many series call for it."""

    def named(groups: list[Array]) -> list[Hashable]:
        return list(names[np.sort(np.concatenate(groups))]) if groups else []

    for category, reasons in (
        (TimeOrderWarning, [piece.rows.times.doubt for piece in pieces]),
        (CalendarGapWarning, [piece.rows.gap for piece in pieces]),
    ):
        if which := [i for i, reason in enumerate(reasons) if reason]:
            first = names[pieces[which[0]].members[0]]
            everyone = named([pieces[i].members for i in which])
            example = f" For {quote(first)}:" * (len(everyone) > 1)
            warn(f"Series {listing(everyone)}:{example} {reasons[which[0]]}", category)
    flags = np.zeros((len(names), len(SIGNS) + 1), dtype=bool)
    for chunk in chunks:
        flags[chunk.members] = chunk.flags
    for message in messages(names, flags.T[:-1]):
        warn(message, NonstationarityWarning)
    if flags[:, -1].any():
        warn(
            f"Series {listing(list(names[flags[:, -1]]))}: an autocovariance matrix is "
            "indefinite or singular, or a lag has too few pairs. The summary of "
            "results[name] says where, and what to do.",
            IndefiniteWarning,
        )
