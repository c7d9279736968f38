"""Results as datasets and tables, with their comparisons and exports."""
