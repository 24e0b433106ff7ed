"""The routines that only a chip with couplers has. `table` lists all that such a chip runs."""
