"""What the parts of the market are written with: tables, named arrays and declarations."""
