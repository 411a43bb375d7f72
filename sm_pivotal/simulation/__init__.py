"""The Monte Carlo studies. Run them with ``python -m sm_pivotal.simulation``."""

from ._calibration import calibrate
from ._paper import PaperReplication, replicate_paper

__all__ = ["PaperReplication", "calibrate", "replicate_paper"]
