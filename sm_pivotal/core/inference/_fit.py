"""The one route from samples to inference: for a fit, a panel and a study alike."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._batch import SampleBatch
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
        self.parts = parts
        self.nlags = nlags
        self.settings = settings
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
        if new:
            self._known |= zip(new, self._work_out([*new.values()]), strict=True)
        return [self._known[m.key].as_measure(m) for m in measures]

    def _work_out(self, measures: Sequence[Measure]) -> list[Inference]:
        settings = self.settings
        if settings.check_cost:
            shape = len(self.parts), *self.parts[0].shape
            cost = cost_of(shape, self.nlags, settings, measures, self.resamples)
            settings.check_cost(cost)
        observations = list(map(self._observe, measures))
        tables = self._tables(observations)
        inferences = list(map(self._inference, observations, tables))
        if settings.method.calibration.monotone_limits:
            return self._with_monotone_limits(inferences)
        return inferences

    def _observe(self, measure: Measure) -> Observation:
        shift = np.zeros(1)
        if self.settings.method.calibration.corrects:
            shift = self._evaluator.overfitting(measure, self.moments)
        return Observation(
            measure,
            self._evaluator.estimate(measure, self.moments),
            shift,
            self._evaluator,
            self.moments,
            self.settings.cosines(self.parts[0].terms[0].nobs),
            self.settings.progress,
        )

    def _tables(self, observations: Sequence[Observation]) -> list[list[Any]]:
        """For each measure and each sample, what the law keeps of the resamples."""
        tables: list[list[Any]] = [[] for _ in observations]
        if not self.resamples:
            return tables
        settings = self.settings
        calibration = settings.method.calibration
        assert calibration.resampler is not None
        scheme = settings.scheme
        if calibration.single_precision:
            scheme = scheme.resampled
        coordinates = [
            calibration.coordinate(observed.measure, settings.grid)
            for observed in observations
        ]
        samples = zip(observations[0].rows, self._seeds, *self.parts, strict=True)
        for row, seed, *parts in samples:
            draws = resample(
                replace(self._evaluator, parts=parts, scheme=scheme),
                calibration.resampler,
                coordinates,
                seed,
                self.resamples,
                settings.progress,
            )
            for i, observed in enumerate(observations):
                tables[i].append(calibration.condense(observed, row, draws[i]))
        return tables

    @np.errstate(over="ignore", invalid="ignore")
    def _inference(self, observed: Observation, tables: Sequence[Any]) -> Inference:
        calibration = self.settings.method.calibration
        law, shift = calibration.law(observed, tables)
        value, normalizer = observed.estimate
        low = high = value
        if shift.any():
            low, high = value + np.minimum(shift, 0), value + np.maximum(shift, 0)
        if observed.measure.in_units:
            # The unit's square alone could overflow.
            unit = self._evaluator.unit(observed.measure)
            value, normalizer, low, high = (
                values * unit * unit for values in (value, normalizer, low, high)
            )
        inference = Inference(observed.measure, value, normalizer, low, high, law)
        near_zero = calibration.near_zero(observed, inference)
        return replace(inference, near_zero=near_zero) if near_zero else inference

    def _with_monotone_limits(self, inferences: list[Inference]) -> list[Inference]:
        """The same, with limits that use that more lags cannot worsen a forecast."""
        by_lag = {
            i: inference.measure.by_lag.of(inference.measure.series)
            for i, inference in enumerate(inferences)
            if inference.measure.by_lag
        }
        origin = self._origin or self
        origin.infer([*by_lag.values()])  # so that they share their resamples
        wrapped: list[Inference] = []
        for i, inference in enumerate(inferences):
            if inference.measure.improves_along_axis:
                wrapped.append(MonotoneInference(**vars(inference)))
            elif i in by_lag:
                at_horizon_1 = origin[by_lag[i]]
                wrapped.append(HorizonInference(**vars(inference), by_lag=at_horizon_1))
            else:
                wrapped.append(inference)
        return wrapped
