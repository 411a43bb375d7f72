"""The one route from samples to inference: for a fit, a panel and a study alike."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._batch import SampleBatch
from .._typing import Array
from ..measures._measure import Measure
from ..moments._moments import Moments
from ._calibration import Observation
from ._evaluation import Evaluator
from ._inference import Inference
from ._methods import Settings, cost_of
from ._monotone import HorizonInference, MonotoneInference
from ._resample import resample


class Fit:
    """Inference on any measure of some samples, worked out when it is asked for.

    Parameters
    ----------
    parts : sequence of SampleBatch
        One, or the two that a contrast is between.
    nlags : int
        The largest lag of the autocovariances.
    settings : Settings
    resamples : int
        How many are drawn for each sample; 0 for none.
    seeds : sequence of int, optional
        One for each sample of a batch, in place of that of the settings.
    """

    def __init__(
        self,
        parts: Sequence[SampleBatch],
        nlags: int,
        settings: Settings,
        resamples: int,
        seeds: Sequence[int] | None = None,
    ) -> None:
        self.parts, self.nlags, self.settings = parts, nlags, settings
        self.resamples = resamples
        self._seeds = seeds or [settings.seed] * len(parts[0].terms)
        self._evaluator = Evaluator(parts, nlags, settings.scheme, settings.grid)
        self._known: dict[Hashable, Inference] = {}
        self._origin: Fit | None = None  # the fit by lag that this one extends

    @classmethod
    def of(
        cls,
        samples: SampleBatch,
        nlags: int,
        settings: Settings,
        seeds: Sequence[int] | None = None,
    ) -> Fit:
        """The fit of one batch, which resamples if its method calls for that."""
        resamples = settings.resamples(samples.terms[0].nobs, samples.shape[-2] * nlags)
        return cls([samples], nlags, settings, resamples, seeds)

    def with_nlags(self, nlags: int) -> Fit:
        """The fit of the same samples, with the same resamples, up to another lag."""
        fit = Fit(self.parts, nlags, self.settings, self.resamples, self._seeds)
        fit._origin = self._origin or self
        return fit

    @cached_property
    def moments(self) -> list[Moments]:
        """The replicates of each part's autocovariances."""
        return self._evaluator.replicate([part.series for part in self.parts])

    def __getitem__(self, measure: Measure) -> Inference:
        return self.infer([measure])[0]

    def infer(self, measures: Sequence[Measure]) -> list[Inference]:
        """The inference on each measure. Those that are new share their resamples."""
        new = {m.key: m.base for m in measures if m.key not in self._known}
        if new and self.settings.check_cost:
            shape = len(self.parts), *self.parts[0].shape
            cost = cost_of(
                shape, self.nlags, self.settings, [*new.values()], self.resamples
            )
            self.settings.check_cost(cost)
        observed = list(map(self._observe, new.values()))
        tables: Iterable[Array | None] = [None] * len(new)
        if new and self.resamples:
            tables = self._tables(observed)
        for key, own, table in zip(new, observed, tables, strict=True):
            self._known[key] = self._inference(own, table)
        return [self._known[m.key].as_measure(m) for m in measures]

    def _observe(self, measure: Measure) -> Observation:
        evaluator, shift = self._evaluator, np.zeros(1)
        if self.settings.method.calibration.corrects:
            shift = evaluator.overfitting(measure, self.moments)
        estimate = evaluator.estimate(measure, self.moments)
        cosines = self.settings.cosines(self.parts[0].terms[0].nobs)
        context = evaluator, self.moments, cosines, self.settings.progress
        return Observation(measure, estimate, shift, *context)

    @np.errstate(over="ignore", invalid="ignore")
    def _inference(self, observed: Observation, table: Array | None) -> Inference:
        calibration = self.settings.method.calibration
        law, shift = calibration.law(observed, table)
        value, normalizer = observed.estimate
        found = [value, normalizer, value, value]
        if shift.any():
            found[2:] = value + np.minimum(shift, 0), value + np.maximum(shift, 0)
        if observed.measure.in_units:
            unit = self._evaluator.unit(observed.measure)
            found = [values * unit * unit for values in found]
        inference = Inference(
            observed.measure, found[0], found[1], found[2], found[3], law
        )
        near_zero = calibration.near_zero(observed, inference)
        inference = replace(inference, near_zero=near_zero) if near_zero else inference
        return self._monotone(inference) if calibration.monotone_limits else inference

    def _monotone(self, inference: Inference) -> Inference:
        """The same, with limits that use that more lags cannot worsen a forecast."""
        measure = inference.measure
        if measure.improves_along_axis:
            return MonotoneInference(**vars(inference))
        if measure.by_lag is None:
            return inference
        by_lag = (self._origin or self)[measure.by_lag.of(measure.series)]
        return HorizonInference(**vars(inference), by_lag=by_lag)

    def _tables(self, observed: list[Observation]) -> list[Array]:
        """For each measure, the table that its law keeps of the resamples."""
        settings, batch, tables = self.settings, len(self.parts[0].shape) > 2, []
        calibration = settings.method.calibration
        assert calibration.resampler is not None
        scheme = (
            settings.scheme.resampled
            if calibration.single_precision
            else settings.scheme
        )
        wanted = [calibration.coordinate(o.measure, settings.grid) for o in observed]
        samples = zip(self._seeds, *self.parts, strict=True)
        options = self.resamples, settings.progress
        for i, (seed, *parts) in enumerate(samples):
            evaluator = replace(self._evaluator, parts=parts, scheme=scheme)
            draws = resample(evaluator, calibration.resampler, wanted, seed, *options)
            row, pairs = i if batch else ..., zip(observed, draws, strict=True)
            tables.append([calibration.condense(own, row, d) for own, d in pairs])
        if not batch:
            return tables[0]
        return [np.stack(own, axis=-2) for own in zip(*tables, strict=True)]
