"""An ensemble's draws, quantiles and record."""
