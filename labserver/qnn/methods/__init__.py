"""The ways to train. A method says what to measure, and turns that into a step."""

from collections.abc import Callable
from typing import Any

from labserver.qnn.methods.adaptive_shots import AdaptiveShots
from labserver.qnn.methods.backpropagation import Backpropagation, Beer, LocalBackpropagation, Pan
from labserver.qnn.methods.method import Method
from labserver.qnn.methods.newton import Newton
from labserver.qnn.methods.parameter_shift import ParameterShift
from labserver.qnn.methods.refit.method import Refit
from labserver.qnn.methods.spsa import Spsa
from labserver.qnn.methods.swap_test import SwapTest
from labserver.qnn.problem import Problem

_BY_OPTIMIZER: dict[str, Callable[[Problem], Method[Any]]] = {"refit": Refit, "newton": Newton}


def _efficient(problem: Problem) -> Method[Any]:
    """Each algorithm gives the reason for its choice."""
    is_wide, optimizer = bool(problem.network.outputs), problem.spec.optimizer
    if not problem.machine.takes_shots:
        return LocalBackpropagation(problem) if is_wide else Backpropagation(problem)
    if optimizer is not None:
        return _BY_OPTIMIZER.get(optimizer.kind, ParameterShift if is_wide else AdaptiveShots)(
            problem
        )
    if problem.spec.unitary:
        return AdaptiveShots(problem)
    return Refit(problem) if problem.can_refit else Newton(problem)


def _paper(problem: Problem) -> Method[Any]:
    return Beer(problem) if problem.spec.unitary else Pan(problem)


METHODS: dict[str, Callable[[Problem], Method[Any]]] = {
    "efficient": _efficient,
    "paper": _paper,
    "parameter_shift": ParameterShift,
    "spsa": Spsa,
    "swap_test": SwapTest,
}


def method_for(problem: Problem) -> Method[Any]:
    """The method that the job names, or its default. Raises InputError."""
    name = problem.spec.method or ("paper" if problem.spec.unitary else "efficient")
    return METHODS[name](problem.with_fields(method=name))
