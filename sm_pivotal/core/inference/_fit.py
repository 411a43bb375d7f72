"""The one route from samples to inference: for a fit, a panel and a study alike."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..laws._law import Law, SampleCorrections
from ..measures._measure import Measure
from ..moments._moments import Moments
from ..resampling._model import ResamplingModel
from ._inference import Inference, in_normalizers
from ._methods import Resampling, Settings

# Resamples are made in chunks of about this many numbers.
_CHUNK = 2**18
# Stands in for the infinite pivot of a resample whose path is flat.
_HUGE = 1e12
_FEWEST_DRAWS = 19
# A measure as a weighted sum, with a summand for each part.
Sum = list[tuple[Array | float, Measure]]


class Fit:
    """Inference on any measure of some samples, worked out when it is asked for.

    Parameters
    ----------
    parts : sequence of Samples
        One, or the two that a contrast is between.
    nlags : int
        The largest lag of the autocovariances.
    settings : Settings
    resampling : Resampling or None
    seeds : sequence of int, optional
        One for each sample of a batch, in place of that of the settings.
    """

    def __init__(
        self,
        parts: Sequence[SampleBatch],
        nlags: int,
        settings: Settings,
        resampling: Resampling | None,
        seeds: Sequence[int] | None = None,
    ) -> None:
        self.parts, self.nlags, self.settings = parts, nlags, settings
        self.resampling = resampling
        self._seeds = seeds or [settings.seed] * len(parts[0].terms)
        self._known: dict[Hashable, Inference] = {}

    @classmethod
    def of(
        cls,
        samples: SampleBatch,
        nlags: int,
        settings: Settings,
        seeds: Sequence[int] | None = None,
    ) -> Fit:
        """The fit of one batch, which resamples if its method calls for that."""
        dim, nobs = samples.x.shape[-2:]
        plan = settings.resampling(nobs, dim * nlags)
        return cls([samples], nlags, settings, plan, seeds)

    @cached_property
    def moments(self) -> list[Moments]:
        """The replicates of each part's autocovariances."""
        return [self._replicate(part.x, part) for part in self.parts]

    def __getitem__(self, measure: Measure) -> Inference:
        return self.infer([measure])[0]

    def infer(self, measures: Sequence[Measure]) -> list[Inference]:
        """The inference on each measure. Those that are new share their resamples."""
        new = {m.key: m.base for m in measures if m.key not in self._known}
        tables: Iterable[Array | None] = [None] * len(new)
        if new and self.resampling:
            tables = self._tables(list(new.values()), self.resampling)
        for (key, measure), table in zip(new.items(), tables, strict=True):
            self._known[key] = self._inference(measure, table)
        return [self._known[m.key].as_measure(m) for m in measures]

    def _replicate(self, x: Array, part: SampleBatch) -> Moments:
        scheme, grid = self.settings.scheme, self.settings.grid
        return scheme.replicate(x, self.nlags, grid, part.weights, part.present)

    def _centre(
        self, summands: Sum, moments: Sequence[Moments]
    ) -> tuple[list[Array], Array]:
        """Each summand's estimates, and the deviations of their sum."""
        scheme, estimates, centred = self.settings.scheme, [], []
        for (_, measure), replicates in zip(summands, moments, strict=True):
            values = measure.values(replicates)
            estimates.append(values[..., -1, :].copy())
            centred.append(scheme.centre(values, replicates, measure.in_units))
        return estimates, _combine(summands, centred)

    @np.errstate(over="ignore", invalid="ignore")
    def _inference(self, measure: Measure, table: Array | None) -> Inference:
        summands, unit = _as_sum(measure, self.parts)
        estimates, centred = self._centre(summands, self.moments)
        size = self.settings.scheme.size
        estimate, normalizer = _combine(summands, estimates), size(centred)
        shift = np.zeros(1)
        if self.settings.method.allowance and measure.allowance is not None:
            each = zip(summands, estimates, self.parts, strict=True)
            shifts = [
                m.overfit(v, part.factors(self.nlags)) for (_, m), v, part in each
            ]
            shift = _combine(summands, shifts)
        if table is None or self.resampling is None:
            law = self.settings.limit()
        else:
            points = self.resampling.points(measure, self.settings.grid)
            used = size(centred[..., :points, :])
            factor = np.where(used > 0, used / normalizer, 1.0)
            observed = SampleCorrections(
                in_normalizers(shift, normalizer),
                factor,
                measure.root(estimate, normalizer, shift, self.parts[0].dof),
            )
            limit, shift = self.settings.limit(points), np.zeros(1)
            law = self.resampling.law(table, limit, observed)
        found = [estimate, normalizer, estimate, estimate]
        if shift.any():
            found[2:] = estimate + np.minimum(shift, 0), estimate + np.maximum(shift, 0)
        if measure.in_units:
            found = [values * unit * unit for values in found]
        return Inference(measure, found[0], found[1], found[2], found[3], law)

    def _tables(self, measures: list[Measure], plan: Resampling) -> list[Array]:
        """For each measure, the table that its law keeps of the resampled pivots."""
        grid, dim, rows = self.settings.grid, self.parts[0].x.shape[-2], []
        limits = [self.settings.limit(plan.points(m, grid)) for m in measures]
        for seed, *parts in zip(self._seeds, *self.parts, strict=True):
            draws = self._pivots(parts, measures, plan, seed)
            each = zip(
                map(_replace_missing, draws, limits), measures, limits, strict=True
            )
            rows.append([plan.condense(*own, dim) for own in each])
        if self.parts[0].x.ndim == 2:
            return rows[0]
        return [np.stack(tables, axis=-2) for tables in zip(*rows, strict=True)]

    def _pivots(
        self,
        parts: list[SampleBatch],
        measures: list[Measure],
        plan: Resampling,
        seed: int,
    ) -> list[Array]:
        """Each measure's pivots (models, reps, n), centred on its model's truth."""
        # Samples on shared dates are resampled jointly, and others apart.
        groups = [[part] for part in parts] if parts[0].positions is None else [parts]
        sources = [ResamplingModel(own, plan.models, plan.noises) for own in groups]
        reps = self.settings.reps
        summands = [_as_sum(measure, parts)[0] for measure in measures]
        points = [plan.points(measure, self.settings.grid) for measure in measures]
        truths = []
        for model in range(len(sources[0].models)):
            moments = [m for w in sources for m in w.truths(model, self.nlags)]
            truths.append([_truth(own, moments) for own in summands])
        dim = sum(len(part.x) for part in parts)
        width = max(*(w.length for w in sources), self.settings.grid * self.nlags * dim)
        chunk = max(_CHUNK // (dim * width), 1)
        # Each sample keeps its random stream when the order of a contrast is reversed.
        ranks = np.argsort(np.argsort([source.signature for source in sources]))
        rngs = [np.random.default_rng([seed, i] if i else seed) for i in ranks.tolist()]
        draws = [np.empty((len(truths), reps, len(truth))) for truth in truths[0]]
        sizes = {start: min(chunk, reps - start) for start in range(0, reps, chunk)}
        for start, size in self.settings.progress(sizes.items(), list(sizes.values())):
            ranks_of_draws = (np.arange(start, start + size) + 0.5) / reps
            drawn = [
                w.draw(own, ranks_of_draws)
                for w, own in zip(sources, rngs, strict=True)
            ]
            for model, true in enumerate(truths):
                series = [x for source in drawn for x in source[model]]
                moments = list(map(self._replicate, series, parts))
                for own, used, truth, out in zip(
                    summands, points, true, draws, strict=True
                ):
                    estimates, centred = self._centre(own, moments)
                    normalizer = self.settings.scheme.size(centred[..., :used, :])
                    error = _combine(own, estimates) - truth
                    out[model, start : start + size] = in_normalizers(error, normalizer)
        return [out.clip(-_HUGE, _HUGE) for out in draws]


def _as_sum(
    measure: Measure, parts: Sequence[SampleBatch]
) -> tuple[Sum, Array | float]:
    """A measure as a weighted sum of one for each part, and the unit of that sum."""
    if not measure.between:
        return [(1.0, measure)], measure.unit(parts[0].scale)
    first, second = measure.between
    a, b = first.unit(parts[0].scale), second.unit(parts[1].scale)
    unit = np.maximum(a, b)
    return [((a / unit) ** 2, first), (-((b / unit) ** 2), second)], unit


def _combine(summands: Sum, values: list[Array]) -> Array:
    if len(summands) == 1:
        return values[0]
    return summands[0][0] * values[0] + summands[1][0] * values[1]


def _truth(summands: Sum, moments: list[Moments]) -> Array:
    pairs = zip(summands, moments, strict=True)
    return _combine(summands, [measure.value(own) for (_, measure), own in pairs])


def _replace_missing(pivots: Array, limit: Law) -> Array:
    """Where gaps leave a resample without a pivot, repeat the pivots of the others."""
    reps = pivots.shape[1]
    for model, lag in np.argwhere(np.isnan(pivots).any(axis=1)):
        column = pivots[model, :, lag]
        known = column[~np.isnan(column)]
        if len(known) < _FEWEST_DRAWS:
            known = np.array([limit.isf((i + 1) / (reps + 1)) for i in range(reps)])
        column[:] = np.resize(known, reps)
    return pivots
