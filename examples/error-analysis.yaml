# How decoherence and ZZ limit the energy that training reaches (Pan et al., Fig. 3b).
# 40 points of 30 restarts, simulated. T1 and T2 are those of the authors' simulation.
kind: sweep
name: H2 error analysis
seed: 1
job:
  kind: train
  backend: noisy
  network: {layers: [2, 2, 2]}
  task:
    kind: ground_state
    hamiltonian: "-0.4804 + 0.3435 Z0 - 0.4347 Z1 + 0.5716 Z0 Z1 + 0.091 Y0 Y1 + 0.091 X0 X1"
  noise:
    t1_us: [8, 6, 5, 8, 10, 10]
    t2_us: [1, 1, 6, 8, 12, 9]
  method: paper
  epochs: 60
  restarts: 30
grid:
  noise.coherence_scale: [0.1, 0.2512, 0.631, 1.5849, 3.9811]
  noise.zz_mhz: [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]
