# A Heisenberg chain of 20 spins. A product state gives -19, and ten singlets -30.
kind: train
name: Heisenberg chain of 20
backend: ideal
seed: 1
network: {layers: [20, 20], fan_in: 2, depth: 2, perceptron: general}
task:
  kind: ground_state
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
    + X9 X10 + Y9 Y10 + Z9 Z10
    + X10 X11 + Y10 Y11 + Z10 Z11
    + X11 X12 + Y11 Y12 + Z11 Z12
    + X12 X13 + Y12 Y13 + Z12 Z13
    + X13 X14 + Y13 Y14 + Z13 Z14
    + X14 X15 + Y14 Y15 + Z14 Z15
    + X15 X16 + Y15 Y16 + Z15 Z16
    + X16 X17 + Y16 Y17 + Z16 Z17
    + X17 X18 + Y17 Y18 + Z17 Z18
    + X18 X19 + Y18 Y19 + Z18 Z19
epochs: 20
