# The chip of datasheet.yaml, at the frequencies that the planner chose for its simulation.
# Frequencies are in GHz. Each coupler is a gate between the two qubits that it is named after.
name: Twelve-qubit lattice
qubits:
  q0: {drive_line: XY_q0, anharmonicity_mhz: 220.0, can_reset: true}
  q1: {drive_line: XY_q1, anharmonicity_mhz: 220.0, can_reset: true}
  q2: {drive_line: XY_q2, anharmonicity_mhz: 220.0, can_reset: true}
  q3: {drive_line: XY_q3, anharmonicity_mhz: 220.0, can_reset: true}
  q4: {drive_line: XY_q4, anharmonicity_mhz: 220.0, can_reset: true, feed_line: b}
  q5: {drive_line: XY_q5, anharmonicity_mhz: 220.0, can_reset: true, feed_line: b}
  q6: {drive_line: XY_q6, anharmonicity_mhz: 220.0, can_reset: true, feed_line: b}
  q7: {drive_line: XY_q7, anharmonicity_mhz: 220.0, can_reset: true, feed_line: b}
  q8: {drive_line: XY_q8, anharmonicity_mhz: 220.0, can_reset: true, feed_line: c}
  q9: {drive_line: XY_q9, anharmonicity_mhz: 220.0, can_reset: true, feed_line: c}
  q10: {drive_line: XY_q10, anharmonicity_mhz: 220.0, can_reset: true, feed_line: c}
  q11: {drive_line: XY_q11, anharmonicity_mhz: 220.0, can_reset: true, feed_line: c}
buses:
- [q0, q1]
- [q2, q3]
- [q4, q5]
- [q6, q7]
- [q8, q9]
- [q10, q11]
- [q1, q2]
- [q5, q6]
- [q9, q10]
- [q0, q4]
- [q1, q5]
- [q2, q6]
- [q3, q7]
- [q4, q8]
- [q5, q9]
- [q6, q10]
- [q7, q11]
working_points:
  A: {q0: 5.9727, q1: 5.8689, q2: 5.9761, q3: 5.882, q4: 5.8863, q5: 5.9817, q6: 5.8904, q7: 5.9859, q8: 5.9807, q9: 5.8775, q10: 5.9677, q11: 5.8727}
parking_ghz: 4.887
planned: true
couplers:
  q0-q1: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q2-q3: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q4-q5: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q6-q7: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q8-q9: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q10-q11: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q1-q2: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q5-q6: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q9-q10: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q0-q4: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q1-q5: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q2-q6: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q3-q7: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q4-q8: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q5-q9: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q6-q10: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
  q7-q11: {anharmonicity_mhz: 250.0, direct_mhz: 6.0}
gates: []
networks:
  pair:
  - [q0]
  - [q1]
  square:
  - [q0, q5]
  - [q1, q4]
readout_lo_ghz: 4.37
timing: {pulse_ns: 32.0, switch_margin_ns: 5.2, flux_margin_ns: 2.0, change_edge_ns: 2.0, lead_in_ns: 200.0, readout_ns: 640.0, repetition_us: 560, rest_after_reset_us: 2}
limits: {drive_v: 0.25, flux_v: 0.75, readout_v: 0.75, bias_v: 3.0}
