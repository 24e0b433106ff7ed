"""Classifiers that need no network: rules on the inputs' measured Pauli expectations."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from labserver.pausing import checking_in
from labserver.quantum.algebra import Integer, Real

Rule: TypeAlias = Callable[[Real], Integer]
"""Features, (inputs, ...) -> a label for each input."""

_RIDGE = 1e-3


def commonest(labels: Integer) -> Rule:
    return lambda features: np.full(len(features), np.bincount(labels).argmax())


def logistic(features: Real, labels: Integer) -> Rule:
    """Multinomial, with a slight penalty on the weights so that there is one best fit."""
    wanted, design = np.eye(labels.max() + 1)[labels], _design(features)

    def loss(numbers: Real) -> tuple[float, Real]:
        logs = log_softmax(design @ numbers.reshape(design.shape[1], -1), axis=1)
        slope = (design.T @ (np.exp(logs) - wanted)).ravel() / len(labels)
        value = _RIDGE / 2 * numbers @ numbers - np.mean(logs[wanted > 0])
        return float(value), slope + _RIDGE * numbers

    start: Any = np.zeros(design.shape[1] * wanted.shape[1])
    weights = minimize(loss, start, jac=True, method="L-BFGS-B").x.reshape(design.shape[1], -1)
    return lambda new: np.asarray((_design(new) @ weights).argmax(axis=1))


def one_qubit(vectors: Real, labels: Integer) -> Rule:
    """`vectors` is (inputs, qubits, 3). Of a rule on each qubit, the one that does best on them."""
    rules = [logistic(own, labels) for own in checking_in(vectors.swapaxes(0, 1))]
    best = int(np.argmax([np.mean(rule(vectors[:, q]) == labels) for q, rule in enumerate(rules)]))
    return lambda new: rules[best](new[:, best])


def _design(features: Real) -> Real:
    return np.column_stack([features.reshape(len(features), -1), np.ones(len(features))])
