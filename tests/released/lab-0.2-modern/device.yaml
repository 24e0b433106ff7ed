# The chip of datasheet.yaml, at the frequencies that the planner chose for its simulation.
# Frequencies are in GHz. Perceptrons play in the gates' order.
name: Modern four-qubit chip
qubits:
  q0: {drive_line: XY1, anharmonicity_mhz: 220.0, can_reset: true}
  q1: {drive_line: XY2, anharmonicity_mhz: 220.0, can_reset: true}
  q2: {drive_line: XY1, anharmonicity_mhz: 220.0, can_reset: true}
  q3: {drive_line: XY2, anharmonicity_mhz: 220.0, can_reset: true}
buses:
- [q0, q2]
- [q1, q2]
- [q0, q3]
- [q1, q3]
working_points:
  A: {q0: 6.438, q1: 6.31, q2: 5.788, q3: 5.688}
parking_ghz: 4.7
planned: true
gates:
- qubits: [q0, q2]
  working_point: A
  moves: q0
  to_ghz: 6.0082
  edge_ns: 1.2
  aside_ghz: {q1: 6.3702, q3: 5.2344}
- qubits: [q1, q2]
  working_point: A
  moves: q1
  to_ghz: 6.0079
  edge_ns: 2.0
  aside_ghz: {q3: 5.2254}
- qubits: [q0, q3]
  working_point: A
  moves: q0
  to_ghz: 5.8905
  edge_ns: 1.2
  aside_ghz: {q1: 6.3701, q2: 5.1386, q3: 5.6703}
- qubits: [q1, q3]
  working_point: A
  moves: q1
  to_ghz: 5.9079
  edge_ns: 2.0
  aside_ghz: {q2: 5.1308}
networks:
  pair:
  - [q0]
  - [q2]
  square:
  - [q0, q1]
  - [q2, q3]
readout_lo_ghz: 4.37
timing: {pulse_ns: 32.0, switch_margin_ns: 5.2, flux_margin_ns: 2.0, change_edge_ns: 2.0, lead_in_ns: 200.0, readout_ns: 640.0, repetition_us: 440, rest_after_reset_us: 2}
limits: {drive_v: 0.25, flux_v: 0.75, readout_v: 0.75, bias_v: 3.0}
