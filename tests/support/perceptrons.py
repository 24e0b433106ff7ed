"""A user's perceptron, and a simulation of networks in QuTiP that shares no code with ours."""

from collections import Counter

import numpy as np
import qutip

OWN = {
    "qasm": """OPENQASM 3.0; include "stdgates.inc";
input float zeta; input float alpha; // not in alphabetical order
input float[64] mix;
qubit[2] q;
ry(zeta) q[1]; h q[0]; rx(2 * alpha - zeta + 0.3) q[0];
crz(mix) q[0], q[1];
ry(-alpha / 2) q[1]; rz(mix) q[1];
"""
}
_X, _Y, _Z, _I = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz(), qutip.qeye(2)
_ONE = qutip.fock_dm(2, 1)


def _turn(pauli, angle):
    return (-0.5j * angle * pauli).expm()


def _phase(angle):
    return (1j * angle * (_ONE & _ONE)).expm()


def own(zeta, alpha, mix, phase):
    first = _turn(_X, 2 * alpha - zeta + 0.3) * (_X + _Z) / np.sqrt(2) & _turn(_Y, zeta)
    last = _I & _turn(_Z, mix) * _turn(_Y, -alpha / 2)
    return last * _turn(_ONE & _Z, mix) * first


def rotations(a, b, phase):
    return _phase(phase) * (_turn(_X, a) & _turn(_X, b))


def general(a, b, c, d, phase):
    return _phase(phase) * (_turn(_X, b) * _turn(_Z, a) & _turn(_X, d) * _turn(_Z, c))


def _closing(a, b, c, phase):
    return _I & _turn(_Z, c) * _turn(_X, b) * _turn(_Z, a)


def output(spec, angles, rho, phase=lambda layer, source, target: np.pi):
    """The last layer's state, by the manual's account of a `network` of widths with `edges`."""
    kind = spec.get("perceptron", "rotations")
    gate = own if kind == OWN else {"rotations": rotations, "general": general}[kind]
    angles, widths = iter(angles), spec["layers"]
    rho = qutip.Qobj(rho, dims=[[2] * widths[0]] * 2)
    for layer, edges in enumerate(spec["edges"]):
        old, new = widths[layer : layer + 2]
        rho, seen, drawn = qutip.tensor(rho, *[qutip.fock_dm(2, 0)] * new), Counter(), {}
        for position, (source, target) in enumerate(edges):
            seen[target] += 1
            parts = [(gate, (seen[target], repeat)) for repeat in range(spec.get("depth", 1))]
            if gate is general and all(t != target for _, t in edges[position + 1 :]):
                parts.append((_closing, None))
            for part, key in parts:
                key = target % spec.get("period", new), key
                if key not in drawn:
                    drawn[key] = [next(angles) for _ in range(part.__code__.co_argcount - 1)]
                unitary = part(*drawn[key], phase(layer, source, target))
                unitary = qutip.expand_operator(unitary, rho.dims[0], [source, old + target])
                rho = unitary * rho * unitary.dag()
        rho = rho.ptrace(range(old, old + new))
    assert next(angles, None) is None
    return rho.full()
