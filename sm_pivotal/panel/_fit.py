"""``fit_many``: its arguments, its failures and its warnings."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from ..core._typing import Progress
from ..core.measures._measure import Measure
from ..data._outlier_report import Estimation
from ..data._sample import SampleSpec
from ..data._warnings import warn_about_rows, warn_about_values
from ..models._estimators import PivotalACF, PivotalFPE, PivotalPACF
from ..models._settings import DATA_ARGUMENTS, FIT_ARGUMENTS, fit_settings
from ..tools import _checks as check
from ..tools._batches import progress_bar
from ..tools._text import listing, quote
from ..tools._warnings import EndEffectWarning, IndefiniteWarning, warn
from ._chunks import ChunkFit, Plan, fit_job, stack
from ._failures import Failures
from ._flags import SeriesFlags
from ._results import PanelResults
from ._split import read_panel


def fit_many(
    data: Any,
    nlags: int | None = None,
    *,
    estimator: type[PivotalFPE] | type[PivotalPACF] | type[PivotalACF] = PivotalFPE,
    id_col: Hashable | list[Hashable] | None = None,
    time_col: Hashable | list[Hashable] | None = None,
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
    id_col : hashable or list, optional
        The column of a long table that names the series, or several that do so
        together. Those become levels of every table's index.
    value_col : hashable, optional
        The column that holds their values.
    time_col : hashable or list, optional
        A column of dates, periods or numbers that orders the rows, in any spelling
        that an index may have; or several, such as a year and a month. By default an
        index of times does, and otherwise the rows are taken as they stand.
    errors : {"record", "raise"}
        Whether a bad series is listed in ``failures``, under one warning, or stops
        the call before any is fitted.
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
    >>> logs = np.log(macrodata.load().data[["realgdp", "cpi"]])
    >>> smp.fit_many(logs, nlags=4, diff=1).select_order(0.3)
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
            "estimator must be the class PivotalACF, PivotalFPE or PivotalPACF; got "
            f"{estimator!r}."
        )
    check.check_choice(errors, "errors", ("record", "raise"))
    if nlags is not None:
        check.check_integer(nlags, "nlags", 1)
    spec = SampleSpec(**check.take(kwargs, DATA_ARGUMENTS))
    options = check.take(kwargs, FIT_ARGUMENTS)
    if kwargs:
        allowed = listing([*DATA_ARGUMENTS, *FIT_ARGUMENTS], 20)
        raise TypeError(
            f"fit_many got {listing(list(kwargs))}; it passes on only {allowed}."
        )
    # The panel has one progress bar, so its series have none of their own.
    settings_for = fit_settings(spec.gaps, **options, progress=False)
    # Let a bad argument raise here, and not be recorded as a failure of each series.
    settings = settings_for(check.MAX_GRID)

    panel = read_panel(data, id_col, time_col, value_col)
    if panel.rearranged and spec.exog is not None and not spec.exog.labelled:
        raise ValueError(
            "With a long table, or one that is not sorted by time_col, exog must be "
            "a pandas object indexed by time."
        )
    failures = Failures(panel.names, errors)
    for position, reason in sorted(panel.faults.items()):
        failures.add(position, ValueError(reason))
    plan = Plan(panel, spec, nlags, settings_for, failures)
    if errors == "raise":
        _check_series(plan, failures)

    measure_set = estimator._measure_set
    measure_names = estimator._eager or measure_set.measures
    measures = [measure_set.pick(name).base for name in measure_names]
    bar = progress_bar(progress)
    fits, flags = _fit_chunks(plan, measures, failures, bar, n_jobs)

    _warn_about_layouts(plan)
    estimation = Estimation(nlags, settings.scheme.burg, settings.method.name)
    _warn_about_flags(plan, flags, estimation)
    hint = ""
    if id_col is None and panel.faults:
        hint = " If the table is long, pass id_col, time_col and value_col."
    faults = failures.report(hint)
    return PanelResults(estimator, plan, fits, flags, faults, bar, n_jobs)


def _check_series(plan: Plan, failures: Failures) -> None:
    """Look for a bad series before any is fitted: parallel work cannot be cancelled."""
    for stacked in plan.run(stack):
        for position, reason in sorted(stacked.faults.items()):
            failures.add(position, ValueError(reason))


def _fit_chunks(
    plan: Plan,
    measures: list[Measure],
    failures: Failures,
    progress: Progress,
    n_jobs: int | None,
) -> tuple[list[ChunkFit], SeriesFlags]:
    """The fit of each chunk that has a usable series, and the flags of all series."""
    fits = []
    flags = SeriesFlags.cleared(len(plan.panel.names))
    work = partial(fit_job, measures=measures)
    for chunk, faults in plan.run(work, measures, progress, n_jobs):
        for position, reason in faults.items():
            failures.add(position, ValueError(reason))
        if chunk is not None:
            fits.append(chunk)
            flags.fill(chunk.members, chunk.flags)
    return fits, flags


def _warn_about_layouts(plan: Plan) -> None:
    """One warning for each fault of the time axis, however many series have it."""
    names = plan.panel.names

    def name_series(layout_numbers: list[int]) -> str:
        groups = [plan.layouts[number].group for number in layout_numbers]
        members = np.sort(np.concatenate([group.members for group in groups]))
        opening = f"Series {listing(list(names[members]))} (results.info marks each): "
        if len(members) > 1:
            opening += f"For {quote(names[groups[0].members[0]])}: "
        return opening

    warn_about_rows([layout.rows for layout in plan.layouts], name_series)


def _warn_about_flags(plan: Plan, flags: SeriesFlags, estimation: Estimation) -> None:
    """One warning for each kind of flag, however many series have it."""
    names = plan.panel.names
    hint = " results.info marks each."
    warn_about_values(
        names,
        flags.signs,
        lambda position: (plan.sample(position), 0),
        hint,
        estimation,
    )
    if flags.end_effect.any():
        warn(
            f"Series {listing(list(names[flags.end_effect]))}: the ends of the sample, "
            'or its gaps, put the Yule-Walker error far off. Pass estimates="burg". '
            f"The summary of results[name] says by how much, and{hint}",
            EndEffectWarning,
        )
    if flags.indefinite.any():
        warn(
            f"Series {listing(list(names[flags.indefinite]))}: an autocovariance "
            "matrix is indefinite or singular, or a lag has too few pairs. The summary "
            "of results[name] says where, and what to do.",
            IndefiniteWarning,
        )
