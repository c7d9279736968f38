"""The buyers of ethanol."""
