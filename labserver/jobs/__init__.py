"""Jobs: their kinds, the queue's intake and workers, and their reports and exports."""
