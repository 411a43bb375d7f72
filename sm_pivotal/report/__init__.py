"""Summaries, wording and plots. All that they print is handed to them as data."""
