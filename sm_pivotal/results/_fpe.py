"""Results on the prediction error, of one series and of several."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from ..core._typing import Array
from ..data._arguments import Menu
from ..report._summary import fixed, in_units, limit_headings, shorten
from ..report._tables import interval_columns
from ..report._text import listing, quote
from ._base import OrderedResults
from ._estimates import estimate_of, frame_columns

FPE_MENU = Menu.of("rfpe", "fpe", "rfpe", "rsquared", "ratio")
MULTIVARIATE_MENU = Menu.of("rfpe", *FPE_MENU.measures, "mean_rfpe")
_DOMINANT = 0.9


class _ErrorResults(OrderedResults):
    fpe = estimate_of("fpe", "The mean squared error of the best linear forecast.")
    rfpe = estimate_of("rfpe", "The prediction error relative to the variance.")
    rsquared = estimate_of("rsquared", "The share of the variance that is explained.")
    ratio = estimate_of("ratio", "The prediction error relative to one lag fewer.")

    def _error_table(self, alpha: float) -> list[tuple[str, Any]]:
        fpe, fit = (
            self.summary_frame(alpha, "fpe"),
            self.summary_frame(alpha, "rsquared"),
        )
        low, high = limit_headings(alpha)
        return [
            ("lag", fpe.index),
            *interval_columns(fpe, "FPE", alpha, in_units),
            ("rel. FPE", fixed([1, *self.rfpe])),
            ("R-squared", fixed([0, *fit["estimate"]])),
            (low, ["", *fixed(fit["lower"])]),
            (high, ["", *fixed(fit["upper"])]),
        ]

    def _error_notes(self, definition: str) -> list[str]:
        if self._fit.settings.method.allowance and not self._fit.resampling:
            definition += (
                " The upper limit of FPE, and the lower one of R-squared, "
                "allow for overfitting."
            )
        return [definition]


class PivotalFPEResults(_ErrorResults):
    """Inference on how well a series is forecast from its past.

    Returned by ``PivotalFPE.fit``, and by ``component`` of multivariate results.
    The measures are ``"fpe"``, ``"rfpe"`` (the default), ``"rsquared"`` and
    ``"ratio"``.
    """

    def summary(self, alpha: float = 0.05) -> Summary:
        """The prediction error and R-squared by lag, with their intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return self._caption.summary(
            "Pivotal Prediction Error Results",
            [self._error_table(alpha)],
            self._error_notes(
                "FPE is the mean squared error of the best linear forecast; at lag 0 "
                "it is the variance."
            ),
        )


class MultivariatePivotalFPEResults(_ErrorResults):
    """Inference on how well several series are forecast from the past of all.

    Returned by ``MultivariatePivotalFPE.fit``. The measures are ``"fpe"``,
    ``"rfpe"`` (the default), ``"rsquared"`` and ``"ratio"``, which rest on the sum
    of the series' errors, and the unit-free ``"mean_rfpe"``.
    """

    mean_rfpe = estimate_of("mean_rfpe", "The mean of the series' relative errors.")

    @property
    def acovf(self) -> Array:
        """Autocovariance matrices (nlags + 1, d, d), as in ``VARResults.acf``.

        Entry ``[h, i, j]`` is the covariance of series i with series j at lag h.
        """
        return self._analysis.autocovariances()

    def component(self, name: Hashable) -> PivotalFPEResults:
        """The results for one series, forecast from the past of all.

        Parameters
        ----------
        name : hashable
            Its column label. The columns of an array are "y1", "y2" and so on.

        Returns
        -------
        PivotalFPEResults
        """
        names = list(self._sample.names)
        if name not in names:
            raise ValueError(
                f"name must be one of {listing(names)}; got {quote(name)}."
            )
        index = names.index(name)
        analysis = replace(self._analysis, series=index)
        return PivotalFPEResults(self._model, analysis, FPE_MENU.about(index))

    def summary(self, alpha: float = 0.05) -> Summary:
        """The total error by lag, and each series' R-squared, with intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        total = self._error_table(alpha)
        frames = [
            self.component(name).summary_frame(alpha, "rsquared")
            for name in self._sample.names
        ]
        mean = frame_columns(self._share("mean_rfpe"), alpha)
        frames.append(pd.DataFrame(mean, frames[0].index))
        each = pd.concat(frames)
        stubs = np.full((len(frames), self.nlags), "", dtype=object)
        stubs[:, 0] = [*map(shorten, self._sample.names), "mean (1 - mean_rfpe)"]
        by_series = [
            ("series", stubs.ravel()),
            ("lag", each.index),
            *interval_columns(each, "R-squared", alpha),
        ]
        notes = self._error_notes(
            "FPE is the sum of the series' mean squared errors, each forecast from "
            "the past of all."
        )
        variances = self._sample.residuals.rms**2 * self._fit.parts[0].weights
        share = variances.max() / variances.sum()
        if len(variances) > 1 and share > _DOMINANT:
            notes.insert(
                1,
                f"{self._sample.names[int(variances.argmax())]} holds {share:.1%} of "
                "the total variance, so the first table is mostly about it. "
                'measure="mean_rfpe" weighs the series equally.',
            )
        title = "Multivariate Pivotal Prediction Error Results"
        return self._caption.summary(title, [total, by_series], notes)
