"""How predictable are the yearly sunspot numbers, and how many lags does it take?"""

from statsmodels.datasets import sunspots

import sm_pivotal as smp

y = sunspots.load_pandas().data.set_index("YEAR")["SUNACTIVITY"]
res = smp.PivotalFPE(y, nlags=9).fit()
print(
    res.summary(),
    smp.PivotalPACF(y, nlags=9).fit().summary(),
    res.test_relevant(0.75, lag=2, measure="rsquared"),
    res.select_order(0.75).summary(),
    sep="\n\n",
)
