"""Results on autocorrelations."""

from ._correlogram import CorrelogramResults
from ._estimates import estimate_of
from ._measure_set import MeasureSet

ACF_MEASURES = MeasureSet.of("acf", "acf")


class PivotalACFResults(CorrelogramResults):
    """Inference on autocorrelations that does not assume independent noise.

    Returned by ``PivotalACF.fit``. The one measure is ``"acf"``.
    """

    acf = estimate_of("acf", "The autocorrelations.")
