"""Delivered biomass cost, and the least-cost size of a plant at a site."""
