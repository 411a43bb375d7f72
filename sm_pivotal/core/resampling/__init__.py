"""The autoregressive sieve bootstrap: its models and its shocks."""
