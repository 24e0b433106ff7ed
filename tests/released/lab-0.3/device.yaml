# The six-qubit processor of Pan et al. (arXiv:2212.02521), at the frequencies that the planner
# chose for its simulation. Frequencies are in GHz. Perceptrons play in the gates' order.
name: Pan et al. six-qubit processor, planned
qubits:
  Q1: {drive_line: XY1, anharmonicity_mhz: 194.0}
  Q2: {drive_line: XY1, anharmonicity_mhz: 217.0}
  Q3: {drive_line: XY2, anharmonicity_mhz: 206.0}
  Q4: {drive_line: XY2, anharmonicity_mhz: 196.0}
  Q5: {drive_line: XY1, anharmonicity_mhz: 207.0}
  Q6: {drive_line: XY2, anharmonicity_mhz: 208.0}
buses:
- [Q1, Q2, Q3, Q4]
- [Q3, Q4, Q5, Q6]
working_points:
  A: {Q1: 6.196, Q2: 5.74, Q3: 5.081, Q4: 6.708}
  B: {Q3: 5.081, Q4: 6.708, Q5: 6.121, Q6: 5.489}
  C: {Q4: 6.708, Q5: 6.121, Q6: 5.489}
parking_ghz: 5.6
parked_ghz: {Q1: 5.798, Q2: 5.81, Q3: 4.272, Q5: 6.092, Q6: 6.094}
planned: true
gates:
- qubits: [Q1, Q3]
  working_point: A
  moves: Q1
  to_ghz: 5.5179
  edge_ns: 1.2
  aside_ghz: {Q2: 6.2401, Q3: 5.3238}
- qubits: [Q2, Q3]
  working_point: A
  moves: Q3
  to_ghz: 5.4612
  edge_ns: 1.2
  aside_ghz: {Q1: 6.2381, Q2: 5.6783}
- qubits: [Q1, Q4]
  working_point: A
  moves: Q1
  to_ghz: 6.5119
  edge_ns: 1.2
  aside_ghz: {Q2: 5.9739}
- qubits: [Q2, Q4]
  working_point: A
  moves: Q2
  to_ghz: 6.5119
  edge_ns: 1.2
  aside_ghz: {Q1: 5.7881}
- qubits: [Q3, Q6]
  working_point: B
  moves: Q6
  to_ghz: 5.2889
  edge_ns: 1.2
  aside_ghz: {Q5: 6.0783}
- qubits: [Q3, Q5]
  working_point: B
  moves: Q5
  to_ghz: 5.2876
  edge_ns: 1.2
  aside_ghz: {Q6: 6.1385}
- qubits: [Q4, Q6]
  working_point: C
  moves: Q6
  to_ghz: 6.3273
  edge_ns: 1.2
  aside_ghz: {Q4: 6.5234, Q5: 5.0712}
- qubits: [Q4, Q5]
  working_point: C
  moves: Q5
  to_ghz: 6.3202
  edge_ns: 2.0
  aside_ghz: {Q4: 6.5163}
- qubits: [Q5, Q6]
  working_point: C
  moves: Q6
  to_ghz: 5.8961
  edge_ns: 1.2
  aside_ghz: {Q5: 6.1031}
networks:
  dqnn1:
  - [Q1, Q2]
  - [Q3, Q4]
  - [Q5, Q6]
  dqnn2:
  - [Q1]
  - [Q3]
  - [Q2]
  - [Q4]
  - [Q6]
  - [Q5]
readout_lo_ghz: 6.95
timing: {pulse_ns: 32.0, switch_margin_ns: 5.2, flux_margin_ns: 2.0, change_edge_ns: 2.0, lead_in_ns: 200.0, readout_ns: 640.0, repetition_us: 100}
limits: {drive_v: 0.25, flux_v: 0.75, readout_v: 0.75}
