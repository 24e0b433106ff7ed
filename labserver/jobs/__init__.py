"""Accepting jobs and running them: a worker, and one runner for each kind."""
