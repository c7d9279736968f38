"""Reading a case: its files, scenarios, overrides and older formats."""
