# The Gibbs state of two spins. Its entropy comes from the qubits that the network discards.
kind: train
name: Two spins at a temperature
backend: ideal
seed: 1
network: {layers: [2, 2], depth: 2, perceptron: general}
task:
  kind: thermal_state
  hamiltonian: X0 X1 + Y0 Y1 + Z0 Z1 + 0.5 Z0
  temperature: 1.5
epochs: 300
restarts: 3
