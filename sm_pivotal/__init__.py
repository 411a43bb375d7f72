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
from .interop._stand_ins import acf, pacf, plot_acf, plot_pacf
from .models._estimators import (
    MultivariatePivotalFPE,
    PivotalACF,
    PivotalFPE,
    PivotalPACF,
)
from .panel._fit import fit_many
from .panel._results import PanelResults
from .results._correlograms import PivotalACFResults, PivotalPACFResults
from .results._fpe import PivotalFPEResults
from .results._further import ContrastResults, GainResults, HorizonResults
from .results._hypotheses import OrderTest, RelevanceTest, WhiteNoiseTest
from .results._multivariate import MultivariatePivotalFPEResults
from .results._selection import OrderSelection
from .simulation._population import population_measures, var_population_measures

__version__ = "0.2.0"

__all__ = [
    "ARComparison",
    "ARFitWarning",
    "CalendarGapWarning",
    "ContrastResults",
    "FailedSeriesWarning",
    "GainResults",
    "HorizonResults",
    "IndefiniteWarning",
    "ModelComparison",
    "MultivariatePivotalFPE",
    "MultivariatePivotalFPEResults",
    "NonstationarityWarning",
    "OrderSelection",
    "OrderTest",
    "PanelResults",
    "PivotalACF",
    "PivotalACFResults",
    "PivotalFPE",
    "PivotalFPEResults",
    "PivotalPACF",
    "PivotalPACFResults",
    "PivotalWarning",
    "RelevanceTest",
    "TimeOrderWarning",
    "WhiteNoiseTest",
    "acf",
    "fit_many",
    "pacf",
    "pivot_distribution",
    "plot_acf",
    "plot_pacf",
    "population_measures",
    "var_population_measures",
]
