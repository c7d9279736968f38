"""Breakeven prices and financial risk, from a plant's yearly cash flows."""
