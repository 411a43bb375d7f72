"""Self-normalized inference on how predictable a time series is.

The public interface is the names in ``__all__``.
"""

from ._distribution import pivot_distribution
from ._warnings import (
    ARFitWarning,
    CalendarGapWarning,
    FailedSeriesWarning,
    IndefiniteWarning,
    NonstationarityWarning,
    PivotalWarning,
    TimeOrderWarning,
)
from .interop._compare_ar import ARComparison
from .interop._compare_model import ModelComparison
from .interop._stand_ins import pacf, plot_pacf
from .models._estimators import MultivariatePivotalFPE, PivotalFPE, PivotalPACF
from .panel._fit import fit_many
from .panel._results import PanelResults
from .results._fpe import MultivariatePivotalFPEResults, PivotalFPEResults
from .results._hypotheses import OrderTest, RelevanceTest
from .results._pacf import PivotalPACFResults
from .results._selection import OrderSelection
from .simulation._population import population_measures, var_population_measures

__version__ = "0.1.0"

__all__ = [
    "ARComparison",
    "ARFitWarning",
    "CalendarGapWarning",
    "FailedSeriesWarning",
    "IndefiniteWarning",
    "ModelComparison",
    "MultivariatePivotalFPE",
    "MultivariatePivotalFPEResults",
    "NonstationarityWarning",
    "OrderSelection",
    "OrderTest",
    "PanelResults",
    "PivotalFPE",
    "PivotalFPEResults",
    "PivotalPACF",
    "PivotalPACFResults",
    "PivotalWarning",
    "RelevanceTest",
    "TimeOrderWarning",
    "fit_many",
    "pacf",
    "pivot_distribution",
    "plot_pacf",
    "population_measures",
    "var_population_measures",
]
