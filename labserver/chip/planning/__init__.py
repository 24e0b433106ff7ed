"""The frequency planner: where each qubit idles, is parked, and goes during each gate."""

from labserver.chip.planning.budget import Budget, budget_of
from labserver.chip.planning.levels import first_settings
from labserver.chip.planning.search import plan_frequencies

__all__ = ["Budget", "budget_of", "first_settings", "plan_frequencies"]
