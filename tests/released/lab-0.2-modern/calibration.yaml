# What a calibrate job measured on the simulated chip. Edit a value to change it.
measured_on: simulator
drive_delay_ns: 119.6
readout_delay_ns: 260.4
amplifier: {pump_ghz: 9.2, pump_dbm: 4.75, bias_v: 0.88}
qubits:
  q0:
    bias_v: -0.1368
    spectrum: {max_ghz: 6.449995, sweet_spot_v: 0.054722, period_v: 2.000048}
    settling: {overshoot: 0.03867, time_ns: 30.51}
    flux_crosstalk: {q2: 0.00303, q3: 0.00295}
    drag_ns: 0.3608
    switch_delay_ns: 21.6
    t1_us: 49.45
    t2_us: 20.71
    readout:
      frequency_ghz: 4.747673
      amplitude_v: 0.0467
      ground_v: [-0.000996, -0.003486]
      excited_v: [0.003808, 0.001663]
      p1_given_0: 0.0003
      p0_given_1: 0.00612
      width_mhz: 9.162
    thermal_population: 0.0155
    anharmonicity_mhz: 220.2
    survey:
      sweet_spot_v: 0.00046
      period_v: 5.00173
      polarity: 1
      bare_resonator_ghz: 4.762866
      resonator_coupling_mhz: 150.2
      punch_out_v: 0.4746
      t2_us:
      - [6.4504, 45.7]
      - [6.1504, 6.8]
      - [5.2629, 3.64]
  q1:
    bias_v: -0.3712
    spectrum: {max_ghz: 6.399939, sweet_spot_v: 0.148329, period_v: 1.999195}
    settling: {overshoot: 0.03841, time_ns: 30.15}
    flux_crosstalk: {q2: 0.00297, q3: 0.00294}
    drag_ns: 0.3572
    switch_delay_ns: 21.6
    t1_us: 44.6
    t2_us: 11.1
    readout:
      frequency_ghz: 4.647299
      amplitude_v: 0.0467
      ground_v: [-0.003714, 0.00027]
      excited_v: [0.002478, -0.003465]
      p1_given_0: 0.00026
      p0_given_1: 0.0072
      width_mhz: 9.143
    thermal_population: 0.0152
    anharmonicity_mhz: 219.9
    survey:
      sweet_spot_v: 0.00075
      period_v: 5.00244
      polarity: 1
      bare_resonator_ghz: 4.662756
      resonator_coupling_mhz: 150.45
      punch_out_v: 0.479
      t2_us:
      - [6.4005, 32.96]
      - [6.1005, 6.59]
      - [5.1628, 3.52]
  q2:
    bias_v: -0.1421
    spectrum: {max_ghz: 5.799898, sweet_spot_v: 0.056751, period_v: 1.999532}
    settling: {overshoot: 0.03909, time_ns: 30.25}
    flux_crosstalk: {q0: 0.00298, q1: 0.00294, q3: 2e-05}
    drag_ns: 0.3571
    switch_delay_ns: 21.6
    t1_us: 54.66
    t2_us: 22.71
    readout:
      frequency_ghz: 4.547244
      amplitude_v: 0.0371
      ground_v: [-0.001192, 0.003809]
      excited_v: [-0.002781, -0.002747]
      p1_given_0: 0.00056
      p0_given_1: 0.00652
      width_mhz: 9.121
    thermal_population: 0.0149
    anharmonicity_mhz: 219.8
    survey:
      sweet_spot_v: 0.00042
      period_v: 5.00355
      polarity: 1
      bare_resonator_ghz: 4.562581
      resonator_coupling_mhz: 124.9
      punch_out_v: 0.3937
      t2_us:
      - [5.8001, 55.97]
      - [5.5001, 7.21]
      - [5.0626, 4.73]
  q3:
    bias_v: -0.1452
    spectrum: {max_ghz: 5.699951, sweet_spot_v: 0.057993, period_v: 1.999432}
    settling: {overshoot: 0.03976, time_ns: 29.77}
    flux_crosstalk: {q0: 0.00301, q1: 0.00299, q2: 2e-05}
    drag_ns: 0.3565
    switch_delay_ns: 21.6
    t1_us: 49.13
    t2_us: 21.37
    readout:
      frequency_ghz: 4.447469
      amplitude_v: 0.0371
      ground_v: [0.003544, 0.002092]
      excited_v: [-0.003213, 0.002091]
      p1_given_0: 0.00046
      p0_given_1: 0.00754
      width_mhz: 9.52
    thermal_population: 0.015
    anharmonicity_mhz: 219.8
    survey:
      sweet_spot_v: 0.00056
      period_v: 5.00176
      polarity: 1
      bare_resonator_ghz: 4.462903
      resonator_coupling_mhz: 124.77
      punch_out_v: 0.3932
      t2_us:
      - [5.7004, 42.48]
      - [5.4004, 6.91]
      - [4.9629, 4.74]
working_points:
  A:
    flux_v: {q0: 0.000506, q1: 9e-05, q2: 0.000287, q3: 0.001033}
    frequency_ghz: {q0: 6.438001, q1: 6.310012, q2: 5.787994, q3: 5.688008}
    pi_amplitude_v: {q0: 0.11582, q1: 0.11573, q2: 0.11535, q3: 0.11563}
    zz_mhz: {q0-q2: -0.082, q0-q3: -0.055, q1-q2: -0.14, q1-q3: -0.106}
    arrival_phases_rad: {}
    resets:
      q0:
        height_v: -0.59212
        duration_ns: 228.4
        residues: [0.002, 0.0041, 0.008]
        phases_rad: {q1: -0.0113, q2: -0.1225, q3: -0.1233}
      q1:
        height_v: -0.50803
        duration_ns: 252.4
        residues: [0.0023, 0.0024, 0.006]
        phases_rad: {q0: -0.0103, q2: -0.1399, q3: -0.1508}
      q2:
        height_v: -0.53726
        duration_ns: 282.4
        residues: [0.0017, 0.0033, 0.0134]
        phases_rad: {q0: 0.0765, q1: 0.1572, q3: 0.0129}
      q3:
        height_v: -0.5413
        duration_ns: 298.8
        residues: [0.0024, 0.0037, 0.0113]
        phases_rad: {q0: 0.066, q1: 0.1604, q2: -0.0335}
gates:
  q0-q2:
    height_v: -0.271519
    duration_ns: 59.6
    conditional_phase_rad: 3.0853
    phases_rad: {q0: 2.5673, q1: 2.5282, q2: 0.024, q3: -1.3269}
    aside_v: {q3: -0.29727, q1: 0.062896}
  q1-q2:
    height_v: -0.159651
    duration_ns: 59.6
    conditional_phase_rad: 3.0789
    phases_rad: {q0: 0.0083, q1: -0.7059, q2: 0.032, q3: 1.7535}
    aside_v: {q3: -0.300626}
  q0-q3:
    height_v: -0.311745
    duration_ns: 60.0
    conditional_phase_rad: 3.0753
    phases_rad: {q0: -2.6326, q1: 2.4345, q2: -2.3991, q3: 0.3926}
    aside_v: {q2: -0.361013, q3: -0.032884, q1: 0.062753}
  q1-q3:
    height_v: -0.19628
    duration_ns: 59.6
    conditional_phase_rad: 3.0758
    phases_rad: {q0: 0.0096, q1: -1.1865, q2: -1.529, q3: 0.0533}
    aside_v: {q2: -0.363412}
couplings_mhz: {q0-q2: 5.991, q1-q2: 6.003, q0-q3: 6.0, q1-q3: 5.985}
