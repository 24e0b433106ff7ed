# Two spins on a snapshot of a real device. The exact energy is -3, and a product state gives -1.
kind: train
name: Heisenberg pair on a machine
backend: fez
seed: 1
network: {layers: [2, 2], fan_in: 2, depth: 2}
task:
  kind: ground_state
  hamiltonian: X0 X1 + Y0 Y1 + Z0 Z1
epochs: 20
