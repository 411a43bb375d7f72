"""The outcome of ``test_order``."""

from typing import Any

from ..core.inference._inference import Inference
from ..report._summary import Caption, fixed, yes_no
from ..tools._text import count
from ._hypothesis_test import HypothesisTest


class OrderTest(HypothesisTest):
    """The outcome of ``test_order``.

    Attributes
    ----------
    pvalue : float
        The p-value.
    reject : bool
        Whether ``pvalue <= alpha``.
    null_hypothesis, alternative_hypothesis : str
        In words.
    order, nu, alpha, alternative
        What was tested.
    """

    _title = "Order test"

    def __init__(
        self,
        caption: Caption,
        share: Inference,
        order: int,
        nu: float,
        alternative: str,
        alpha: float,
    ) -> None:
        super().__init__(caption, alternative, alpha)
        self.order, self.nu = order, nu
        self.pvalue = float(share.order_pvalue(order, nu, alternative, alpha))
        self.reject = self.pvalue <= alpha
        goal = f"the {share.measure.label}"
        within = f"{goal} reaches {nu:g} within {count(order, 'lag')}"
        beyond = f"{goal} does not reach {nu:g} within {count(order, 'lag')}"
        self.null_hypothesis, self.alternative_hypothesis = (
            (within, beyond) if alternative == "greater" else (beyond, within)
        )

    def _conclusion(self) -> list[str]:
        return [self._verdict(self.pvalue, self.reject)]

    def _columns(self) -> list[tuple[str, Any]]:
        return [
            ("order", [self.order]),
            ("target", [f"{self.nu:g}"]),
            ("p-value", fixed([self.pvalue])),
            ("reject", yes_no([self.reject])),
        ]
