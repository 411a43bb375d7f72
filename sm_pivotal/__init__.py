"""Self-normalized inference on how predictable a time series is.

The public interface is the names in ``__all__``.
"""

from ._distribution import pivot_distribution
from .models._estimators import (
    MultivariatePivotalFPE,
    PivotalACF,
    PivotalFPE,
    PivotalPACF,
)
from .panel._fit import fit_many
from .panel._results import PanelResults
from .results._acf import PivotalACFResults
from .results._ar_comparison import ARComparison
from .results._contrasts import ContrastResults
from .results._fpe import PivotalFPEResults
from .results._gains import GainResults
from .results._horizons import HorizonResults
from .results._model_comparison import ModelComparison
from .results._multivariate import MultivariatePivotalFPEResults
from .results._order_selection import OrderSelection
from .results._order_test import OrderTest
from .results._pacf import PivotalPACFResults
from .results._relevance_test import RelevanceTest
from .results._white_noise_test import WhiteNoiseTest
from .simulation._population import population_measures, var_population_measures
from .stand_ins._correlograms import acf, pacf, plot_acf, plot_pacf
from .tools._warnings import (
    ARFitWarning,
    CalendarGapWarning,
    FailedSeriesWarning,
    IndefiniteWarning,
    NonstationarityWarning,
    OutlierWarning,
    PivotalWarning,
    TimeOrderWarning,
)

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
    "OutlierWarning",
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
