# The simulated chip as designed; only the simulator reads this file. What the
# datasheet did not give is an assumption. A seed moves it off its design.
cooldown_seed: null
qubits:
  q0:
    max_ghz: 6.45
    anharmonicity_mhz: 220.0
    t1_us: 50.0
    t2_us: 40.0
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1.0}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 4.75, at_qubit_ghz: 6.45, coupling_mhz: 150, q_internal: 100000, q_coupling: 528, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive:
      channel: 1
      rabi_mhz_per_v: 253
      switch: {channel: 7, marker: 1}
      switch_delay_ns: 22
    flux:
      channel: 1
      source: bias-q0
      quanta_per_v: 0.5
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      crosstalk: {q2: 0.003, q3: 0.003}
  q1:
    max_ghz: 6.4
    anharmonicity_mhz: 220.0
    t1_us: 45.0
    t2_us: 40.0
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1.0}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 4.65, at_qubit_ghz: 6.4, coupling_mhz: 150, q_internal: 100000, q_coupling: 517, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive:
      channel: 2
      rabi_mhz_per_v: 253
      switch: {channel: 7, marker: 2}
      switch_delay_ns: 22
    flux:
      channel: 2
      source: bias-q1
      quanta_per_v: 0.5
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      crosstalk: {q2: 0.003, q3: 0.003}
  q2:
    max_ghz: 5.8
    anharmonicity_mhz: 220.0
    t1_us: 55.0
    t2_us: 45.0
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1.0}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 4.55, at_qubit_ghz: 5.8, coupling_mhz: 125, q_internal: 100000, q_coupling: 506, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive:
      channel: 1
      rabi_mhz_per_v: 253
      switch: {channel: 7, marker: 3}
      switch_delay_ns: 22
    flux:
      channel: 3
      source: bias-q2
      quanta_per_v: 0.5
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      crosstalk: {q0: 0.003, q1: 0.003}
  q3:
    max_ghz: 5.7
    anharmonicity_mhz: 220.0
    t1_us: 50.0
    t2_us: 45.0
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1.0}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 4.45, at_qubit_ghz: 5.7, coupling_mhz: 125, q_internal: 100000, q_coupling: 494, filter_width_ghz: 0.7, thermal_photons: 0.002}
    drive:
      channel: 2
      rabi_mhz_per_v: 253
      switch: {channel: 7, marker: 4}
      switch_delay_ns: 22
    flux:
      channel: 4
      source: bias-q3
      quanta_per_v: 0.5
      bias_quanta_per_v: 0.2
      offset_quanta: 0.0
      overshoot: 0.04
      settling_ns: 30
      crosstalk: {q0: 0.003, q1: 0.003}
couplings_mhz: {q0-q2: 6.0, q1-q2: 6.0, q0-q3: 6.0, q1-q3: 6.0}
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
  transmission: 0.03
  phase_rad: 0.7
  delay_ns: 260
  noise_v: 0.0024
  attenuation_db: 117
  amplifier: {pump: jpa-pump, bias_source: jpa-bias, max_ghz: 5.52, bias_period_v: 4.0, sweet_spot_v: -0.1426, half_width_mhz: 250, threshold_dbm: 6.0, later_noise_photons: 20, doubling_gain: 300}
instruments: {drive-awg: AWG70002A, control-awg: AWG5208, readout-lo: SGS100A, jpa-pump: N5183B, jpa-bias: GS200, bias-q0: GS200, bias-q1: GS200, bias-q2: GS200, bias-q3: GS200}
