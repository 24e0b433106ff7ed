"""Where states come from: exact matrices, a noisy simulation, or the rack."""
