# Entangle two qubits, and reconstruct their state.
kind: circuit
name: Bell pair
seed: 1
backend: rack
gates:
  - {gate: ry, qubits: [Q1, Q3], angle: 1.5708}
  - {gate: cphase, qubits: [Q1, Q3]}
  - {gate: ry, qubits: [Q3], angle: -1.5708}
measure: [Q1, Q3]
tomography: true
shots: 10000
