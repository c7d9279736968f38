"""Checks that a run is an equilibrium and that its accounts close, from its results and inputs alone."""
