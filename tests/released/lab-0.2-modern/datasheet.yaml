# A chip that can reset its qubits. It has not been made: every number here is an assumption.
#
# As in McEwen et al. (arXiv:2102.06131), each qubit works above a readout resonator that decays
# within tens of nanoseconds, behind a Purcell filter. T1 includes what that filter lets through.
name: Modern four-qubit chip
qubits:
  q0: {max_ghz: 6.45, anharmonicity_mhz: 220, resonator_ghz: 4.75, resonator_width_mhz: 9, t1_us: 50, t2_us: 40}
  q1: {max_ghz: 6.40, anharmonicity_mhz: 220, resonator_ghz: 4.65, resonator_width_mhz: 9, t1_us: 45, t2_us: 40}
  q2: {max_ghz: 5.80, anharmonicity_mhz: 220, resonator_ghz: 4.55, resonator_width_mhz: 9, t1_us: 55, t2_us: 45}
  q3: {max_ghz: 5.70, anharmonicity_mhz: 220, resonator_ghz: 4.45, resonator_width_mhz: 9, t1_us: 50, t2_us: 45}
couplings_mhz: {q0-q2: 6, q1-q2: 6, q0-q3: 6, q1-q3: 6}
networks:
  pair: [[q0], [q2]]
  square: [[q0, q1], [q2, q3]]
flux_period_v: 2.0
