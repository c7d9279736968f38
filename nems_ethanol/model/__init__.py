"""The market, as the list of parts in `parts.py`."""
