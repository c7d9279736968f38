"""Distributions and sampling, for plants and ensembles alike."""
