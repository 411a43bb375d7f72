"""The test that a vector has mean zero, from its cosine replicates.

A share explained is the squared length of such a vector.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._typing import Array

# The share of the fitted dependence that is removed before v is replicated. Under the
# null there is little of it. With none removed, a true dependence inflates C and
# halves the power; with all, short samples under GARCH reject a little too often.
REMOVED = 0.8


class ZeroTest(NamedTuple):
    """The statistic, its effective number of entries, and its p-value."""

    statistic: Array
    df: Array
    pvalue: Array


@np.errstate(all="ignore")
def f_test(v: Array, replicates: Array) -> ZeroTest:
    """Test that v (..., m) has mean zero, given its replicates (..., m, K).

    With C their mean outer product, v'v / trace C is referred to F(n, K n), where
    n = (trace C) ** 2 / trace(C ** 2), as in Satterthwaite (1946).
    """
    size, count = replicates.shape[-2:]
    gram = replicates.swapaxes(-1, -2) @ replicates
    lengths = np.einsum("...kk->...k", gram)
    total, own = lengths.sum(axis=-1), np.square(lengths).sum(axis=-1)
    # Distinct replicates are independent, so their products carry no bias.
    df = (total**2 - own) / (np.square(gram).sum(axis=(-2, -1)) - own)
    df = np.nan_to_num(df, nan=1.0).clip(1, size)
    length = np.square(v).sum(axis=-1)
    statistic = np.where(length == 0, 0.0, count * length / total)
    return ZeroTest(statistic, df, special.fdtrc(df, count * df, statistic))
