"""``compare_forecasts``: forecasts that the user has made, against a benchmark."""
