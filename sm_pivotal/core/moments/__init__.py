"""Replicates of the autocovariances: the input of every measure."""
