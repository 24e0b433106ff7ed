# A lattice with tunable couplers. It has not been made: every number here is an assumption.
#
# Three rows of four qubits, in two bands of frequency like the squares of a chessboard. Each row
# has a feed line. As on `modern`, a qubit works above a fast resonator, through which it is reset.
name: Twelve-qubit lattice
qubits:
  q0: {max_ghz: 5.987, resonator_ghz: 4.45, resonator_width_mhz: 9, feed_line: 1, t1_us: 60, t2_us: 50}
  q1: {max_ghz: 5.887, resonator_ghz: 4.55, resonator_width_mhz: 9, feed_line: 1, t1_us: 55, t2_us: 45}
  q2: {max_ghz: 5.995, resonator_ghz: 4.65, resonator_width_mhz: 9, feed_line: 1, t1_us: 65, t2_us: 55}
  q3: {max_ghz: 5.896, resonator_ghz: 4.75, resonator_width_mhz: 9, feed_line: 1, t1_us: 50, t2_us: 40}
  q4: {max_ghz: 5.905, resonator_ghz: 4.45, resonator_width_mhz: 9, feed_line: 2, t1_us: 55, t2_us: 45}
  q5: {max_ghz: 6.005, resonator_ghz: 4.55, resonator_width_mhz: 9, feed_line: 2, t1_us: 70, t2_us: 60}
  q6: {max_ghz: 5.913, resonator_ghz: 4.65, resonator_width_mhz: 9, feed_line: 2, t1_us: 60, t2_us: 50}
  q7: {max_ghz: 6.013, resonator_ghz: 4.75, resonator_width_mhz: 9, feed_line: 2, t1_us: 55, t2_us: 45}
  q8: {max_ghz: 5.995, resonator_ghz: 4.45, resonator_width_mhz: 9, feed_line: 3, t1_us: 65, t2_us: 55}
  q9: {max_ghz: 5.896, resonator_ghz: 4.55, resonator_width_mhz: 9, feed_line: 3, t1_us: 50, t2_us: 40}
  q10: {max_ghz: 5.987, resonator_ghz: 4.65, resonator_width_mhz: 9, feed_line: 3, t1_us: 60, t2_us: 50}
  q11: {max_ghz: 5.887, resonator_ghz: 4.75, resonator_width_mhz: 9, feed_line: 3, t1_us: 55, t2_us: 45}
couplers:
  q0-q1: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q2-q3: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q4-q5: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q6-q7: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q8-q9: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q10-q11: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q1-q2: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q5-q6: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q9-q10: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q0-q4: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q1-q5: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q2-q6: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q3-q7: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q4-q8: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q5-q9: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q6-q10: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
  q7-q11: {max_ghz: 7.8, coupling_mhz: 90, direct_mhz: 6, t1_us: 30, t2_us: 10}
networks:
  pair: [[q0], [q1]]
  square: [[q0, q5], [q1, q4]]
flux_period_v: 1.8
