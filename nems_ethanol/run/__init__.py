"""Ways to run the market: a projection, a year at a time, a trace or an ensemble."""
