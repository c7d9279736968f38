"""Cutting what is wanted back to a limit."""

from nems_ethanol.core.named_arrays import Array


def share_allowed(limit: Array, wanted: Array) -> Array:
    """The share of what is wanted that the limit allows."""
    return (limit / wanted.at_least(1e-12)).at_most(1.0)
