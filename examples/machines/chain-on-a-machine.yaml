# Ten spins on a snapshot of a real device. A product state gives -9, and five singlets -15.
kind: train
name: Heisenberg chain on a machine
backend: fez
seed: 1
network: {layers: [10, 10], fan_in: 2, depth: 2, perceptron: general}
task:
  kind: ground_state
  mitigation: zne
  hamiltonian: |
    X0 X1 + Y0 Y1 + Z0 Z1
    + X1 X2 + Y1 Y2 + Z1 Z2
    + X2 X3 + Y2 Y3 + Z2 Z3
    + X3 X4 + Y3 Y4 + Z3 Z4
    + X4 X5 + Y4 Y5 + Z4 Z5
    + X5 X6 + Y5 Y6 + Z5 Z6
    + X6 X7 + Y6 Y7 + Z6 Z7
    + X7 X8 + Y7 Y8 + Z7 Z8
    + X8 X9 + Y8 Y9 + Z8 Z9
epochs: 4
