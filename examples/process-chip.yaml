# Find out what the chip really does when it is asked for an entangling circuit.
kind: process_tomography
name: Entangler on the chip
seed: 1
process:
  kind: circuit
  qubits: [Q1, Q3]
  gates:
    - {gate: ry, qubits: [Q1, Q3], angle: 1.5708}
    - {gate: cphase, qubits: [Q1, Q3]}
    - {gate: ry, qubits: [Q3], angle: -1.5708}
trials: 3
