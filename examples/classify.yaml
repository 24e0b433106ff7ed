# Two families of entangled states, |00> + e^(i phase) |11> and |01> + e^(i phase) |10>. Each qubit
# alone is fully mixed in both. The rack makes them, and measures them before it trains.
kind: train
name: Two families of Bell states
seed: 1
network: {layers: [2, 1], depth: 2, perceptron: general}
task:
  kind: classify
  inputs:
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 0}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 1.6}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 3.1}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 4.7}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 0}, {gate: x, qubits: [q1]}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 1.6}, {gate: x, qubits: [q1]}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 3.1}, {gate: x, qubits: [q1]}]}
    - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 4.7}, {gate: x, qubits: [q1]}]}
  labels: [0, 0, 0, 0, 1, 1, 1, 1]
  validation:
    inputs:
      - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 0.8}]}
      - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 3.9}]}
      - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 0.8}, {gate: x, qubits: [q1]}]}
      - {gates: [{gate: h, qubits: [q0]}, {gate: cx, qubits: [q0, q1]}, {gate: rz, qubits: [q0], angle: 3.9}, {gate: x, qubits: [q1]}]}
    labels: [0, 0, 1, 1]
batch_size: 4
epochs: 3
