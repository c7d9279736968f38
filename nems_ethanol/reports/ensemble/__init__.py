"""An ensemble's folder and its page."""
