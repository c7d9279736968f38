"""Stating the parts as one Pyomo LP, compiling it, and clearing each year."""
