"""Inference on many samples of one length: a panel's chunk, or Monte Carlo runs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ._bootstrap import Projection, Settings, resample_pivots
from ._inference import Inference, infer
from ._measures import MEASURES, bases
from ._typing import Array


class Batch:
    """Estimates and normalizers of samples ``x`` (B, d, N); their paths are not kept.

    ``terms`` and ``seeds`` have an entry for each sample.
    """

    def __init__(
        self,
        x: Array,
        nlags: int,
        settings: Settings,
        measures: Sequence[str],
        terms: Sequence[Projection],
        seeds: Sequence[int],
        scale: Array | float = 1.0,
    ) -> None:
        paths = settings.paths(x, nlags)
        dof = x.shape[-1] - np.array([[t.rank] for t in terms])
        targets = [(measure, None) for measure in bases(measures)]
        resampled = []
        if settings.method == "bootstrap":
            resampled = [
                resample_pivots(one, nlags, replace(settings, seed=seed), t, targets)
                for one, t, seed in zip(x, terms, seeds, strict=True)
            ]
        self.indefinite = paths.indefinite
        self._inferences = {}
        for measure, _ in targets:
            parts = [pivots[measure.name, None] for pivots in resampled]
            draws = np.stack(parts, axis=2) if parts else None
            self._inferences[measure.name] = infer(
                measure, paths, settings, dof, x.shape[1], scale, draws
            )

    def __getitem__(self, name: str) -> Inference:
        measure = MEASURES[name]
        if measure.mirror_of is not None:
            return self[measure.mirror_of.name].mirrored(measure)
        return self._inferences[name]
