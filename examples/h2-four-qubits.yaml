# H2 at 1.401 bohr on four qubits, in hartree and without the nuclei's repulsion. The coefficients
# are those of Seeley, Richard and Love, J. Chem. Phys. 137, 224109, in the Jordan-Wigner basis.
kind: train
name: H2 on four qubits
backend: ideal
seed: 1
network: {layers: [1, 4], depth: 3, perceptron: general}
task:
  kind: ground_state
  hamiltonian: |
    -0.8126 + 0.1712 Z0 + 0.1712 Z1 - 0.2228 Z2 - 0.2228 Z3
    + 0.1686 Z0 Z1 + 0.1205 Z0 Z2 + 0.1659 Z1 Z2 + 0.1659 Z0 Z3 + 0.1205 Z1 Z3 + 0.1743 Z2 Z3
    - 0.0453 X0 X1 Y2 Y3 + 0.0453 X0 Y1 Y2 X3 + 0.0453 Y0 X1 X2 Y3 - 0.0453 Y0 Y1 X2 X3
  # For the first excited state, run it again with this job's id:
  # orthogonal_to: [{job: 7}]
epochs: 600
restarts: 24
