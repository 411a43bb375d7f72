"""The inference by horizon on a panel's series, a chunk at a time."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core._typing import Array, Progress
from ..core.inference._fit import Fit
from ..core.inference._inference import Inference
from ..core.inference._methods import Settings
from ..core.measures._horizons import horizon_measures
from ..data._sample import choose_nlags
from ..results._targets import check_horizons, choose_target, naive_fpe
from ..tools._text import listing
from ..tools._warnings import IndefiniteWarning, warn
from ._chunks import Job, Plan, stack
from ._failures import Failures


class HorizonQuestion(NamedTuple):
    """The arguments of ``by_horizon``."""

    horizons: int
    lag: int | None
    cumulative: bool
    levels: bool


@dataclass(frozen=True)
class HorizonChunk:
    """The inference on a chunk's series, by the measure's name, and naive errors."""

    members: Array
    lag: int
    settings: Settings
    inferences: dict[str, Inference]
    naive: Array


def fit_horizons(
    plan: Plan,
    fitted: Array,
    question: HorizonQuestion,
    progress: Progress,
    n_jobs: int | None,
) -> tuple[list[HorizonChunk], dict[int, str]]:
    """The inference on each chunk, and by position why some series are too short.

    ``fitted`` marks the series that ``fit_many`` could fit. The others are left out.
    """
    target = choose_target(plan.spec.differences, question.cumulative, question.levels)
    failures = _too_short(plan, fitted, question)
    usable = fitted.copy()
    usable[list(failures)] = False
    batches = []
    for batch in plan.batches:
        members = batch.members[usable[batch.members]]
        if len(members):
            # A forecast h steps ahead from p lags needs autocovariances to p + h - 1.
            nlags = (question.lag or batch.nlags) + question.horizons - 1
            batches.append(replace(batch, members=members, nlags=nlags))

    # The cost of the work is checked for the series with the most lags.
    most_lags = question.lag or max((batch.nlags for batch in plan.batches), default=1)
    costliest = horizon_measures(most_lags, None, target)
    work = partial(_fit_job, question=question, nlags=plan.nlags)
    chunks = list(plan.run(work, costliest, progress, n_jobs, batches))
    _warn_of_gaps(plan, chunks)
    return chunks, failures


def _too_short(plan: Plan, fitted: Array, question: HorizonQuestion) -> dict[int, str]:
    """By position, why some of the fitted series do not reach the longest horizon."""
    failures = Failures(plan.panel.names, plan.errors)
    for group, _, terms in plan.layouts:
        lag = question.lag or choose_nlags(plan.nlags, terms.nobs, 1, terms.rank)
        try:
            check_horizons(question.horizons, lag, terms.nobs)
        except ValueError as error:
            for position in group.members[fitted[group.members]].tolist():
                failures.add(position, error)
    return failures.report()


def _fit_job(job: Job, question: HorizonQuestion, nlags: int | None) -> HorizonChunk:
    """The inference on a job's series, which ``fit_many`` fitted with ``nlags``."""
    stacked = stack(job)
    assert stacked.samples is not None
    terms = job.groups[0].terms
    fitted_lags = choose_nlags(nlags, terms.nobs, 1, terms.rank)
    lag = question.lag or fitted_lags
    target = choose_target(terms.differences, question.cumulative, question.levels)
    measures = {
        measure.name: measure for measure in horizon_measures(lag, None, target)
    }
    # As for one series, the lags of the fit decide how many resamples are drawn.
    fit = Fit.of(stacked.samples, fitted_lags, job.settings).with_nlags(job.nlags)
    inferences = dict(zip(measures, fit.infer(list(measures.values())), strict=True))
    naive = naive_fpe(fit, measures["fpe"])
    naive = np.broadcast_to(naive, (len(naive), question.horizons))
    return HorizonChunk(stacked.members, lag, job.settings, inferences, naive)


def _warn_of_gaps(plan: Plan, chunks: list[HorizonChunk]) -> None:
    """Name the series that gaps leave without an estimate at some horizon."""
    unanswered = np.zeros(len(plan.panel.names), dtype=bool)
    for chunk in chunks:
        estimates = chunk.inferences["fpe"].estimate
        unanswered[chunk.members] = np.isnan(estimates).any(axis=1)
    if unanswered.any():
        warn(
            f"Series {listing(list(plan.panel.names[unanswered]))}: some horizons have "
            "no estimate, because a lag has too few pairs or a matrix is indefinite. "
            "by_horizon of results[name] says where, and what to do.",
            IndefiniteWarning,
        )
