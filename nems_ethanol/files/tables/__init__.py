"""Reading input tables from CSV files and workbooks."""
