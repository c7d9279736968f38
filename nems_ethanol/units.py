"""Exact conversions between the metric units of crops and plants and the market's US units."""

GJ_PER_MMBTU = 1.05505585262  # The International Table Btu.
TONNES_PER_SHORT_TON = 0.90718474
HECTARES_PER_ACRE = 0.40468564224
