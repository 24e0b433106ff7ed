# A 2-3-2 network of general perceptrons learns a CNOT from six pairs of states (Beer et al.).
kind: train
name: CNOT from state pairs
seed: 1
backend: ideal
network: {layers: [2, 3, 2], perceptron: unitary}
task:
  kind: state_pairs
  inputs: ["0,0", "0,1", "1,0", "1,1", "+,+", "+,-"]
  outputs: ["0,0", "0,1", "1,1", "1,0", "+,+", "-,-"]
method: paper
optimizer: {kind: gradient, learning_rate: 0.1}
epochs: 300
