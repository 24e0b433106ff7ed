# A six-layer network learns a one-qubit channel (Pan et al., Fig. 4). The target is theirs.
kind: train
name: One-qubit channel
seed: 1
backend: rack
network: dqnn2
task:
  kind: channel
  inputs: ["0", "1", "-"]
  target:
    parameters: [3.32176, -1.45781, 6.10338, -6.23323, -1.05099,
                 0.344142, 6.22025, -5.4265, 2.57295, 5.55959]
method: paper
epochs: 29
restarts: 1
test_states: 20
