"""Delivered supply curves, for larger models."""
