"""One change to a case's table: set, scale or add, or lay new rows over it."""

from nems_ethanol.case.changes.apply import apply_change
from nems_ethanol.case.changes.change import Change, Target

__all__ = ["Change", "Target", "apply_change"]
