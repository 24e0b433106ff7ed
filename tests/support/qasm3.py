"""Random OpenQASM 3 programs, each with its matrix from the language's definitions.

Nothing here uses Qiskit or a parser. The first qubit is the first Kronecker factor.
"""

import math
from functools import partial

import numpy as np
from scipy.linalg import block_diag, expm

from tests.support.circuits import QASM3

X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H, SWAP = (X + Z) / np.sqrt(2), np.eye(4)[[0, 2, 1, 3]]


def turn(pauli, angle):
    return expm(-0.5j * angle * pauli)


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def u(theta, phi, lam):
    return phase(phi) @ turn(Y, theta) @ phase(lam)


def ctrl(matrix):
    return block_diag(np.eye(len(matrix)), matrix)


def negctrl(matrix):
    return block_diag(matrix, np.eye(len(matrix)))


def power(exponent, matrix):
    """Turning the matrix a little moves -1 off the logarithm's cut, to the side of +pi."""
    values, vectors = np.linalg.eigh(_cayley(matrix * np.exp(-0.01j)))
    phases = 2 * np.arctan(values) + 0.01
    phases -= 2 * np.pi * (phases > np.pi + 1e-9)
    return vectors @ np.diag(np.exp(1j * exponent * phases)) @ vectors.conj().T


def _cayley(unitary):
    """A Hermitian matrix with the eigenvalues tan(phase / 2)."""
    one = np.eye(len(unitary))
    return 1j * np.linalg.solve(one + unitary, one - unitary)


_FIXED = {
    "x": X,
    "y": Y,
    "z": Z,
    "h": H,
    "id": np.eye(2),
    "sx": H @ phase(np.pi / 2) @ H,
    "s": phase(np.pi / 2),
    "sdg": phase(-np.pi / 2),
    "t": phase(np.pi / 4),
    "tdg": phase(-np.pi / 4),
    "cx": ctrl(X),
    "CX": ctrl(X),
    "cy": ctrl(Y),
    "cz": ctrl(Z),
    "ch": ctrl(H),
    "swap": SWAP,
    "ccx": ctrl(ctrl(X)),
    "cswap": ctrl(SWAP),
}
_TURNS = {"rx": partial(turn, X), "ry": partial(turn, Y), "rz": partial(turn, Z)}
_TURNS |= {"p": phase, "phase": phase}
STANDARD = {
    **{name: (0, len(m).bit_length() - 1, m.copy) for name, m in _FIXED.items()},
    **{name: (1, 1, f) for name, f in (_TURNS | {"u1": phase}).items()},
    **{f"c{name}": (1, 2, lambda a, f=f: ctrl(f(a))) for name, f in _TURNS.items()},
    "U": (3, 1, u),
    "u3": (3, 1, u),
    "u2": (2, 1, partial(u, np.pi / 2)),
    "cu": (4, 2, lambda a, b, c, gamma: ctrl(np.exp(1j * gamma) * u(a, b, c))),
    "gphase": (1, 0, lambda a: np.exp(1j * a) * np.eye(1)),
}
"""Each gate's numbers of angles and qubits, and its matrix."""

_FORMS = [
    ("{}", lambda a, b: a),
    ("-{} + 2*{}", lambda a, b: 2 * b - a),
    ("{}/2 - {} - 1", lambda a, b: a / 2 - b - 1),
    ("-{}**2 / 7 + pi/2**2", lambda a, b: np.pi / 4 - a * a / 7),
    ("sin({}) * (1 + {})", lambda a, b: math.sin(a) * (1 + b)),
]
_NAMES = ["theta", "phi", "lam", "tau", "t", "turn", "_p10", "_p2", "q"]
"""Out of alphabetical order, and some shadow a constant, a gate or a register."""


def embedded(matrix, wires, qubits):
    order = [*wires, *(wire for wire in range(qubits) if wire not in wires)]
    whole = np.kron(matrix, np.eye(2 ** (qubits - len(wires)))).reshape([2] * 2 * qubits)
    back = np.argsort(order)
    return whole.transpose([*back, *(back + qubits)]).reshape(2**qubits, -1)


def random_program(seed):
    """A program on three qubits, and its matrix."""
    rng, gates = np.random.default_rng(seed), dict(STANDARD)
    text = QASM3 + "const float turn = 0.7;\nqubit[3] q;\n"
    for name in ("rzz", "u", "ecr"):  # Qiskit has other gates of these names
        names = rng.choice(_NAMES, rng.integers(4), replace=False).tolist()
        qubits = rng.permutation(["b", "a", "c"])[: rng.integers(1, 3)].tolist()
        body, matrix = _random_body(rng, gates, names, qubits)
        text += f"gate {name}({', '.join(names)}) {', '.join(qubits)} {{ {body} }}\n"
        gates[name] = len(names), len(qubits), matrix
    body, matrix = _random_body(rng, gates, [], ["q[0]", "q[1]", "q[2]"])
    return text + body, matrix()


def _random_body(rng, gates, names, qubits):
    calls = [_random_call(rng, gates, [*names, "turn"], qubits) for _ in range(3)]

    def matrix(*angles):
        values, product = {"turn": 0.7} | dict(zip(names, angles, strict=True)), 1
        for _, call in calls:
            product = np.dot(call(values), product)
        return product

    return " ".join(text for text, _ in calls), matrix


def _random_call(rng, gates, names, qubits):
    fitting = [name for name, (_, size, _) in gates.items() if size <= len(qubits)]
    own = [name for name in fitting if name not in STANDARD]
    name = rng.choice(own if own and rng.random() < 0.6 else fitting)
    count, size, matrix = gates[name]
    angles, modifiers = [_random_angle(rng, names) for _ in range(count)], []
    for _ in range(rng.integers(3)):
        exponent = rng.choice([0.5, -0.3, 1.5, 2, -1, 0])
        choices = [("inv", np.linalg.inv), (f"pow({exponent:g})", partial(power, exponent))]
        choices += [("ctrl", ctrl), ("negctrl", negctrl)] * (size < len(qubits))
        modifiers.append(choices[rng.integers(len(choices))])
        size += modifiers[-1][0].endswith("ctrl")
    wires = rng.permutation(len(qubits))[:size].tolist()

    def call(values):
        result = matrix(*(angle(values) for _, angle in angles))
        for _, modify in modifiers:
            result = modify(result)
        return embedded(result, wires, len(qubits))

    text = "".join(f"{word} @ " for word, _ in reversed(modifiers)) + name
    text += f"({', '.join(written for written, _ in angles)})" * bool(angles)
    return f"{text} {', '.join(qubits[wire] for wire in wires)};", call


def _random_angle(rng, names):
    form, value = _FORMS[rng.integers(len(_FORMS))]
    terms = [rng.choice(names) if rng.random() < 0.7 else f"{rng.uniform(0, 7):.3f}" for _ in "ab"]
    return form.format(*terms), lambda values: value(*(float(values.get(t, t)) for t in terms))
