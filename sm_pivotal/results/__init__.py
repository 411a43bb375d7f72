"""Labelled results, tests, order selection, comparisons and summaries."""
