"""Where states come from: exact matrices, or the rack."""
