"""From one table's file or inline rows to its values in the run's years and dollars."""
