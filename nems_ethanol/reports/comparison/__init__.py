"""A comparison's folder and its page."""
