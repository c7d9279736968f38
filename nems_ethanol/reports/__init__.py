"""HTML pages, and the output folders that hold them."""
