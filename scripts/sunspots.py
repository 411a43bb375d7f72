"""How predictable are the yearly sunspot numbers, from how many lags, how far ahead?"""

from statsmodels.datasets import sunspots

import sm_pivotal as smp

y = sunspots.load_pandas().data.set_index("YEAR")["SUNACTIVITY"]
res = smp.PivotalFPE(y, nlags=9).fit("sharp")
print(
    res.summary(),
    res.test_relevant(0.75, lag=2, measure="rsquared"),
    res.select_order(0.8),
    res.by_horizon(15),
    smp.PivotalPACF(y, nlags=12).fit("sharp").summary(),
    sep="\n\n",
)
