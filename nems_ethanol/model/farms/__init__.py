"""The corn crop, its other buyers, and what growers gain."""
