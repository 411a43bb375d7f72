"""Helpers that every layer uses: text, argument checks, warnings and jobs."""
