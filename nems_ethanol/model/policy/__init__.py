"""Mandates, credits, taxes and national limits."""
