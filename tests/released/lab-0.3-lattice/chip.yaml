# The simulated chip as designed; only the simulator reads this file. What the
# datasheet did not give is an assumption. A seed moves it off its design.
cooldown_seed: null
qubits:
  q0:
    max_ghz: 5.987
    anharmonicity_mhz: 220
    t1_us: 60.0
    t2_us: 50.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      channel: 5
      source: bias-q0
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q0-q1: 0.003, q0-q4: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.45, at_qubit_ghz: 5.987, coupling_mhz: 150, q_internal: 100000, q_coupling: 494, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive: {channel: 1, rabi_mhz_per_v: 253}
  q1:
    max_ghz: 5.887
    anharmonicity_mhz: 220
    t1_us: 55.0
    t2_us: 45.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      channel: 6
      source: bias-q1
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q0-q1: 0.003, q1-q2: 0.003, q1-q5: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.55, at_qubit_ghz: 5.887, coupling_mhz: 134, q_internal: 100000, q_coupling: 506, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive: {channel: 2, rabi_mhz_per_v: 253}
  q2:
    max_ghz: 5.995
    anharmonicity_mhz: 220
    t1_us: 65.0
    t2_us: 55.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 1
      source: bias-q2
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q2-q3: 0.003, q1-q2: 0.003, q2-q6: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.65, at_qubit_ghz: 5.995, coupling_mhz: 134, q_internal: 100000, q_coupling: 517, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive: {awg: drive-awg-2, channel: 1, rabi_mhz_per_v: 253}
  q3:
    max_ghz: 5.896
    anharmonicity_mhz: 220
    t1_us: 50.0
    t2_us: 40.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 2
      source: bias-q3
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q2-q3: 0.003, q3-q7: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.75, at_qubit_ghz: 5.896, coupling_mhz: 115, q_internal: 100000, q_coupling: 528, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive: {awg: drive-awg-2, channel: 2, rabi_mhz_per_v: 253}
  q4:
    max_ghz: 5.905
    anharmonicity_mhz: 220
    t1_us: 55.0
    t2_us: 45.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 3
      source: bias-q4
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q4-q5: 0.003, q0-q4: 0.003, q4-q8: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.45, at_qubit_ghz: 5.905, coupling_mhz: 146, q_internal: 100000, q_coupling: 494, filter_width_ghz: 0.7, thermal_photons: 0.002, line: b}
    drive: {awg: drive-awg-3, channel: 1, rabi_mhz_per_v: 253}
  q5:
    max_ghz: 6.005
    anharmonicity_mhz: 220
    t1_us: 70.0
    t2_us: 60.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 4
      source: bias-q5
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q4-q5: 0.003, q5-q6: 0.003, q1-q5: 0.003, q5-q9: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.55, at_qubit_ghz: 6.005, coupling_mhz: 146, q_internal: 100000, q_coupling: 506, filter_width_ghz: 0.7, thermal_photons: 0.002, line: b}
    drive: {awg: drive-awg-3, channel: 2, rabi_mhz_per_v: 253}
  q6:
    max_ghz: 5.913
    anharmonicity_mhz: 220
    t1_us: 60.0
    t2_us: 50.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 5
      source: bias-q6
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q6-q7: 0.003, q5-q6: 0.003, q2-q6: 0.003, q6-q10: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.65, at_qubit_ghz: 5.913, coupling_mhz: 126, q_internal: 100000, q_coupling: 517, filter_width_ghz: 0.7, thermal_photons: 0.002, line: b}
    drive: {awg: drive-awg-4, channel: 1, rabi_mhz_per_v: 253}
  q7:
    max_ghz: 6.013
    anharmonicity_mhz: 220
    t1_us: 55.0
    t2_us: 45.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 6
      source: bias-q7
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q6-q7: 0.003, q3-q7: 0.003, q7-q11: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.75, at_qubit_ghz: 6.013, coupling_mhz: 126, q_internal: 100000, q_coupling: 528, filter_width_ghz: 0.7, thermal_photons: 0.002, line: b}
    drive: {awg: drive-awg-4, channel: 2, rabi_mhz_per_v: 253}
  q8:
    max_ghz: 5.995
    anharmonicity_mhz: 220
    t1_us: 65.0
    t2_us: 55.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 7
      source: bias-q8
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q8-q9: 0.003, q4-q8: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.45, at_qubit_ghz: 5.995, coupling_mhz: 150, q_internal: 100000, q_coupling: 494, filter_width_ghz: 0.7, thermal_photons: 0.002, line: c}
    drive: {awg: drive-awg-5, channel: 1, rabi_mhz_per_v: 253}
  q9:
    max_ghz: 5.896
    anharmonicity_mhz: 220
    t1_us: 50.0
    t2_us: 40.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-2
      channel: 8
      source: bias-q9
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q8-q9: 0.003, q9-q10: 0.003, q5-q9: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.55, at_qubit_ghz: 5.896, coupling_mhz: 135, q_internal: 100000, q_coupling: 506, filter_width_ghz: 0.7, thermal_photons: 0.002, line: c}
    drive: {awg: drive-awg-5, channel: 2, rabi_mhz_per_v: 253}
  q10:
    max_ghz: 5.987
    anharmonicity_mhz: 220
    t1_us: 60.0
    t2_us: 50.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 1
      source: bias-q10
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q10-q11: 0.003, q9-q10: 0.003, q6-q10: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.65, at_qubit_ghz: 5.987, coupling_mhz: 134, q_internal: 100000, q_coupling: 517, filter_width_ghz: 0.7, thermal_photons: 0.002, line: c}
    drive: {awg: drive-awg-6, channel: 1, rabi_mhz_per_v: 253}
  q11:
    max_ghz: 5.887
    anharmonicity_mhz: 220
    t1_us: 55.0
    t2_us: 45.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 2
      source: bias-q11
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q10-q11: 0.003, q7-q11: 0.003}
    thermal_population: 0.015
    resonator: {frequency_ghz: 4.75, at_qubit_ghz: 5.887, coupling_mhz: 114, q_internal: 100000, q_coupling: 528, filter_width_ghz: 0.7, thermal_photons: 0.002, line: c}
    drive: {awg: drive-awg-6, channel: 2, rabi_mhz_per_v: 253}
wander: {flux_micro_quanta: 2, frequency_khz: 5, drive_gain: 0.002}
drive_awg: drive-awg
control_awg: control-awg
drive_trigger: {channel: 8, marker: 3}
drive_delay_ns: 120
awg_rise_ns: 0.5
switch_edge_ns: 10
switch_isolation_db: 40
readout:
  i_channel: 7
  q_channel: 8
  trigger: {channel: 8, marker: 4}
  lo: readout-lo
  transmission: 0.3
  phase_rad: 0.7
  delay_ns: 260
  noise_v: 0.0074
  attenuation_db: 117
instruments: {drive-awg: AWG70002A, control-awg: AWG5208, readout-lo: SGS100A, bias-q0: GS200, bias-q1: GS200, bias-q2: GS200, bias-q3: GS200, bias-q4: GS200, bias-q5: GS200, bias-q6: GS200, bias-q7: 
    GS200, bias-q8: GS200, bias-q9: GS200, bias-q10: GS200, bias-q11: GS200, bias-q0-to-q1: GS200, bias-q2-to-q3: GS200, bias-q4-to-q5: GS200, bias-q6-to-q7: GS200, bias-q8-to-q9: GS200, 
    bias-q10-to-q11: GS200, bias-q1-to-q2: GS200, bias-q5-to-q6: GS200, bias-q9-to-q10: GS200, bias-q0-to-q4: GS200, bias-q1-to-q5: GS200, bias-q2-to-q6: GS200, bias-q3-to-q7: GS200, bias-q4-to-q8: 
    GS200, bias-q5-to-q9: GS200, bias-q6-to-q10: GS200, bias-q7-to-q11: GS200, drive-awg-2: AWG70002A, drive-awg-3: AWG70002A, drive-awg-4: AWG70002A, drive-awg-5: AWG70002A, drive-awg-6: AWG70002A, 
    control-awg-2: AWG5208, control-awg-3: AWG5208, control-awg-4: AWG5208, control-awg-5: AWG5208}
couplers:
  q0-q1:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 3
      source: bias-q0-to-q1
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q0: 0.003, q1: 0.003, q1-q2: 0.003, q0-q4: 0.003, q1-q5: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q2-q3:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 4
      source: bias-q2-to-q3
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q2: 0.003, q3: 0.003, q1-q2: 0.003, q2-q6: 0.003, q3-q7: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q4-q5:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 5
      source: bias-q4-to-q5
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q4: 0.003, q5: 0.003, q5-q6: 0.003, q0-q4: 0.003, q1-q5: 0.003, q4-q8: 0.003, q5-q9: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q6-q7:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 6
      source: bias-q6-to-q7
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q6: 0.003, q7: 0.003, q5-q6: 0.003, q2-q6: 0.003, q3-q7: 0.003, q6-q10: 0.003, q7-q11: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q8-q9:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 7
      source: bias-q8-to-q9
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q8: 0.003, q9: 0.003, q9-q10: 0.003, q4-q8: 0.003, q5-q9: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q10-q11:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-3
      channel: 8
      source: bias-q10-to-q11
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q10: 0.003, q11: 0.003, q9-q10: 0.003, q6-q10: 0.003, q7-q11: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q1-q2:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 1
      source: bias-q1-to-q2
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q1: 0.003, q2: 0.003, q0-q1: 0.003, q2-q3: 0.003, q1-q5: 0.003, q2-q6: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q5-q6:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 2
      source: bias-q5-to-q6
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q5: 0.003, q6: 0.003, q4-q5: 0.003, q6-q7: 0.003, q1-q5: 0.003, q2-q6: 0.003, q5-q9: 0.003, q6-q10: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q9-q10:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 3
      source: bias-q9-to-q10
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q9: 0.003, q10: 0.003, q8-q9: 0.003, q10-q11: 0.003, q5-q9: 0.003, q6-q10: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q0-q4:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 4
      source: bias-q0-to-q4
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q0: 0.003, q4: 0.003, q0-q1: 0.003, q4-q5: 0.003, q4-q8: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q1-q5:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 5
      source: bias-q1-to-q5
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q1: 0.003, q5: 0.003, q0-q1: 0.003, q4-q5: 0.003, q1-q2: 0.003, q5-q6: 0.003, q5-q9: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q2-q6:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 6
      source: bias-q2-to-q6
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q2: 0.003, q6: 0.003, q2-q3: 0.003, q6-q7: 0.003, q1-q2: 0.003, q5-q6: 0.003, q6-q10: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q3-q7:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 7
      source: bias-q3-to-q7
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q3: 0.003, q7: 0.003, q2-q3: 0.003, q6-q7: 0.003, q7-q11: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q4-q8:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-4
      channel: 8
      source: bias-q4-to-q8
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q4: 0.003, q8: 0.003, q4-q5: 0.003, q8-q9: 0.003, q0-q4: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q5-q9:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-5
      channel: 1
      source: bias-q5-to-q9
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q5: 0.003, q9: 0.003, q4-q5: 0.003, q8-q9: 0.003, q5-q6: 0.003, q9-q10: 0.003, q1-q5: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q6-q10:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-5
      channel: 2
      source: bias-q6-to-q10
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q6: 0.003, q10: 0.003, q6-q7: 0.003, q10-q11: 0.003, q5-q6: 0.003, q9-q10: 0.003, q2-q6: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
  q7-q11:
    max_ghz: 7.8
    anharmonicity_mhz: 250
    t1_us: 30.0
    t2_us: 10.0
    drift_mhz_per_hour: 0
    flux_noise: {micro_quanta: 1.0, kind: slow}
    flux:
      awg: control-awg-5
      channel: 3
      source: bias-q7-to-q11
      quanta_per_v: 0.5556
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      slow_overshoot: 0.002
      slow_settling_ns: 400
      crosstalk: {q7: 0.003, q11: 0.003, q6-q7: 0.003, q10-q11: 0.003, q3-q7: 0.003}
    coupling_mhz: 90.0
    direct_mhz: 6.0
more_drive_awgs:
  drive-awg-2:
    trigger: {channel: 8, marker: 3}
    delay_ns: 120
  drive-awg-3:
    trigger: {channel: 8, marker: 3}
    delay_ns: 120
  drive-awg-4:
    trigger: {channel: 8, marker: 3}
    delay_ns: 120
  drive-awg-5:
    trigger: {channel: 8, marker: 3}
    delay_ns: 120
  drive-awg-6:
    trigger: {channel: 8, marker: 3}
    delay_ns: 120
more_control_awgs:
  control-awg-2:
    trigger: {channel: 8, marker: 2}
    delay_ns: 2000
  control-awg-3:
    trigger: {channel: 8, marker: 2}
    delay_ns: 2000
  control-awg-4:
    trigger: {channel: 8, marker: 2}
    delay_ns: 2000
  control-awg-5:
    trigger: {channel: 8, marker: 2}
    delay_ns: 2000
more_readouts:
  b: {i_channel: 1, q_channel: 2, lo: readout-lo, transmission: 0.3, phase_rad: 0.7, delay_ns: 260, noise_v: 0.0074, attenuation_db: 117}
  c: {i_channel: 3, q_channel: 4, lo: readout-lo, transmission: 0.3, phase_rad: 0.7, delay_ns: 260, noise_v: 0.0074, attenuation_db: 117}
