"""Drawing an ensemble's inputs, and sharing its projections among workers."""
