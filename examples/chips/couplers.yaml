# Four qubits without flux lines in a square, joined by tunable couplers.
name: Square with couplers
qubits:
  q0: {frequency_ghz: 5.000, resonator_ghz: 7.20, t1_us: 60, t2_us: 50}
  q1: {frequency_ghz: 5.095, resonator_ghz: 7.26, t1_us: 60, t2_us: 50}
  q2: {frequency_ghz: 5.105, resonator_ghz: 7.32, t1_us: 60, t2_us: 50}
  q3: {frequency_ghz: 5.010, resonator_ghz: 7.38, t1_us: 60, t2_us: 50}
couplers:
  q0-q1: {max_ghz: 6.9, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q2-q3: {max_ghz: 6.9, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q0-q2: {max_ghz: 6.9, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q1-q3: {max_ghz: 6.9, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
networks:
  pair: [[q0], [q1]]
  square: [[q0, q3], [q1, q2]]
