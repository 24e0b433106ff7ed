# Two spins with a Dzyaloshinskii-Moriya coupling. The ground energy is -2.52. A perfect chip with
# Pan et al.'s perceptron, which has only Rx, gets no lower than -2.06 at this depth.
kind: train
name: General perceptron
seed: 1
backend: rack
network: {name: dqnn1, depth: 2, perceptron: general}
task:
  kind: ground_state
  hamiltonian: "0.9 X0 Y1 - 0.9 Y0 X1 + 0.7 Z0 Z1 + 0.2 Z0 - 0.07 Z1"
epochs: 30
