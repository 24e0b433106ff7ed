# A three-layer network learns a two-qubit channel (Pan et al., Fig. 2). The target is theirs.
kind: train
name: Two-qubit channel
seed: 1
backend: rack
network: dqnn1
task:
  kind: channel
  inputs: ["0,0", "0,1", "+,+", "+i,+i"]
  target:
    parameters: [4.75128, -1.90875, -1.46248, 6.13849, -3.61362, -0.967065, 4.56612, 1.607,
                 -2.05449, -0.397511, 6.0257, -2.32345, -3.46955, -0.309164, -1.7135, 0.921505]
method: paper
epochs: 29
restarts: 1
test_states: 20
