# The simulated chip's true parameters, and how the simulated rack is cabled to it.
# Only the simulator reads this file.
#
# From Table S1 of Pan et al. (arXiv:2212.02521): anharmonicities, T1, T2 and the resonators.
# From the gate durations T of their Table S2: couplings, as 1 / (2 sqrt(2) T), taking 72 ns for
# Q1-Q2 and 64 ns for Q3-Q4. Every other number is an assumption.

# A whole number here gives the chip that comes out of another cool-down.
cooldown_seed: null

qubits:
  Q1:
    max_ghz: 6.66
    anharmonicity_mhz: 194
    t1_us: 4.2
    t2_us: 2.2
    thermal_population: 0.015
    flux_noise: {micro_quanta: 2.5, t2_at_ghz: 6.413}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.1, at_qubit_ghz: 6.413, coupling_mhz: 69, q_internal: 102000, q_coupling: 20000}
    drive: {channel: 1, rabi_mhz_per_v: 150, switch: {channel: 7, marker: 1}, switch_delay_ns: 22}
    flux:
      channel: 1
      source: bias-q1
      quanta_per_v: 0.3
      bias_quanta_per_v: 0.2
      offset_quanta: 0.021
      overshoot: 0.04
      settling_ns: 30
      crosstalk: {Q2: 0.001, Q3: 0.0032}
  Q2:
    max_ghz: 6.62
    anharmonicity_mhz: 217
    t1_us: 6.1
    t2_us: 1.9
    thermal_population: 0.015
    flux_noise: {micro_quanta: 3.3, t2_at_ghz: 6.363}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.16, at_qubit_ghz: 6.363, coupling_mhz: 72, q_internal: 83000, q_coupling: 15000}
    drive: {channel: 1, rabi_mhz_per_v: 142, switch: {channel: 7, marker: 2}, switch_delay_ns: 24.4}
    flux:
      channel: 2
      source: bias-q2
      quanta_per_v: 0.29
      bias_quanta_per_v: 0.2
      offset_quanta: -0.034
      overshoot: 0.03
      settling_ns: 24
      crosstalk: {Q1: 0.0022, Q3: -0.0022, Q4: -0.0016}
  Q3:
    max_ghz: 6.58
    anharmonicity_mhz: 206
    t1_us: 5.1
    t2_us: 4.8
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1, t2_at_ghz: 6.328}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.13, at_qubit_ghz: 6.328, coupling_mhz: 81, q_internal: 130000, q_coupling: 20000}
    drive: {channel: 2, rabi_mhz_per_v: 158, switch: {channel: 7, marker: 3}, switch_delay_ns: 20.8}
    flux:
      channel: 3
      source: bias-q3
      quanta_per_v: 0.31
      bias_quanta_per_v: 0.2
      offset_quanta: 0.012
      overshoot: 0.05
      settling_ns: 36
      crosstalk: {Q1: 0.003, Q2: -0.004, Q4: 0.0026, Q5: 0.0024}
  Q4:
    max_ghz: 6.72
    anharmonicity_mhz: 196
    t1_us: 8.2
    t2_us: 8.4
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1, t2_at_ghz: 6.453}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.22, at_qubit_ghz: 6.453, coupling_mhz: 66, q_internal: 15000, q_coupling: 7600}
    drive: {channel: 2, rabi_mhz_per_v: 146, switch: {channel: 7, marker: 4}, switch_delay_ns: 25.6}
    flux:
      channel: 4
      source: bias-q4
      quanta_per_v: 0.3
      bias_quanta_per_v: 0.2
      offset_quanta: 0.043
      overshoot: 0.035
      settling_ns: 28
      crosstalk: {Q2: -0.0003, Q3: -0.0016, Q5: -0.0018, Q6: -0.002}
  Q5:
    max_ghz: 6.35
    anharmonicity_mhz: 207
    t1_us: 10.0
    t2_us: 18.2
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1, t2_at_ghz: 6.083}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.12, at_qubit_ghz: 6.083, coupling_mhz: 78, q_internal: 85000, q_coupling: 7400}
    drive: {channel: 1, rabi_mhz_per_v: 139, switch: {channel: 8, marker: 1}, switch_delay_ns: 23.2}
    flux:
      channel: 5
      source: bias-q5
      quanta_per_v: 0.28
      bias_quanta_per_v: 0.2
      offset_quanta: -0.018
      overshoot: 0.045
      settling_ns: 22
      crosstalk: {Q3: -0.0004, Q4: 0.0, Q6: 0.0004}
  Q6:
    max_ghz: 6.45
    anharmonicity_mhz: 208
    t1_us: 10.6
    t2_us: 11.8
    thermal_population: 0.015
    flux_noise: {micro_quanta: 1, t2_at_ghz: 6.191}
    drift_mhz_per_hour: 0
    resonator: {frequency_ghz: 7.21, at_qubit_ghz: 6.191, coupling_mhz: 65, q_internal: 92000, q_coupling: 8000}
    drive: {channel: 2, rabi_mhz_per_v: 153, switch: {channel: 8, marker: 2}, switch_delay_ns: 21.6}
    flux:
      channel: 6
      source: bias-q6
      quanta_per_v: 0.32
      bias_quanta_per_v: 0.2
      offset_quanta: 0.027
      overshoot: 0.03
      settling_ns: 33
      crosstalk: {Q4: 0.004, Q5: 0.0023}

couplings_mhz:
  Q1-Q2: 4.91
  Q1-Q3: 5.70
  Q1-Q4: 3.84
  Q2-Q3: 6.80
  Q2-Q4: 4.31
  Q3-Q4: 5.52
  Q3-Q5: 5.52
  Q3-Q6: 5.52
  Q4-Q5: 5.89
  Q4-Q6: 5.52
  Q5-Q6: 5.89

# Standard deviations, from one measurement to the next.
wander: {flux_micro_quanta: 2, frequency_khz: 5, drive_gain: 0.002}

# A qubit below this frequency is left out of the state, unless it holds one that is needed later.
# With null, a qubit is followed when it is driven or comes near one that may be excited.
parked_below_ghz: null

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
  amplifier:
    pump: jpa-pump
    bias_source: jpa-bias
    max_ghz: 8.6
    bias_period_v: 4.0
    sweet_spot_v: -0.15
    half_width_mhz: 250
    threshold_dbm: 6.0
    later_noise_photons: 20
    doubling_gain: 300

instruments:
  drive-awg: AWG70002A
  control-awg: AWG5208
  readout-lo: SGS100A
  jpa-pump: N5183B
  jpa-bias: GS200
  bias-q1: GS200
  bias-q2: GS200
  bias-q3: GS200
  bias-q4: GS200
  bias-q5: GS200
  bias-q6: GS200
