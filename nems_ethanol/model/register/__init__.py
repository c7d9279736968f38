"""Named plants: they shape their region's curve, and their results are read from its cleared market."""
