"""The route from a batch of samples to intervals, tests and orders."""
