# Two observables of a small network, and their gradients by its four angles.
kind: evaluate
name: Values and gradients
seed: 1
network: {layers: [2, 1]}
parameters: [0.3, 1.2, 0.8, 0.5]
inputs: ["0,0", "+,1"]
observables: [Z0, "0.5 X0 + Y0"]
gradient: true
