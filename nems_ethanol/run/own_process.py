"""Shortcuts for a process that runs nothing but this model. They would be rude in a user's own."""

import atexit
import gc

# Python's own is 700, at which it searches the libraries' objects for garbage hundreds of times as they load.
# A whole run makes fewer than this, and a projection leaves no garbage that needs the search.
OBJECTS_BETWEEN_COLLECTIONS = 1_000_000
OBJECTS_WHILE_SERVING = 20_000


def start_quickly() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS, 0)
    atexit.register(gc.freeze)  # The last collection would only free what the system is about to take back.


def keep_collecting() -> None:
    """For a process that lives for days, whose garbage would otherwise pile up between rare collections."""
    gc.freeze()
    gc.set_threshold(OBJECTS_WHILE_SERVING, 10)
