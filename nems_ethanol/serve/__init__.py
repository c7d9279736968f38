"""The what-if page: levers that solve the model again."""
