drive_delay_ns: 120.0
amplifier: {pump_ghz: 14.315, pump_dbm: 5.05, bias_v: 0.8757}
qubits:
  Q1:
    bias_v: 0.4974
    spectrum: {max_ghz: 6.66, sweet_spot_v: -0.4016, period_v: 3.3333}
    settling: {overshoot: 0.04, time_ns: 30.0}
    switch_delay_ns: 22.0
    t1_us: 4.2
    t2_us: 2.2
    readout:
      frequency_ghz: 7.1
      amplitude_v: 0.1
      ground_v: [0.016264, -0.01148]
      excited_v: [0.023381, -0.013966]
      p1_given_0: 0.0023
      p0_given_1: 0.0547
  Q2:
    bias_v: 0.7851
    spectrum: {max_ghz: 6.62, sweet_spot_v: -0.42421, period_v: 3.4483}
    settling: {overshoot: 0.03, time_ns: 24.0}
    switch_delay_ns: 24.4
    t1_us: 6.1
    t2_us: 1.9
    readout:
      frequency_ghz: 7.16
      amplitude_v: 0.1
      ground_v: [-0.016325, 0.007377]
      excited_v: [-0.02578, 0.00912]
      p1_given_0: 0.0001
      p0_given_1: 0.0417
  Q3:
    bias_v: 0.5514
    spectrum: {max_ghz: 6.58, sweet_spot_v: -0.39445, period_v: 3.2258}
    settling: {overshoot: 0.05, time_ns: 36.0}
    switch_delay_ns: 20.8
    t1_us: 5.1
    t2_us: 4.8
    readout:
      frequency_ghz: 7.13
      amplitude_v: 0.1
      ground_v: [-0.008497, -0.017831]
      excited_v: [-0.010701, -0.025125]
      p1_given_0: 0.0019
      p0_given_1: 0.0435
  Q4:
    bias_v: 0.4083
    spectrum: {max_ghz: 6.72, sweet_spot_v: -0.41553, period_v: 3.3333}
    settling: {overshoot: 0.035, time_ns: 28.0}
    switch_delay_ns: 25.6
    t1_us: 8.2
    t2_us: 8.4
    readout:
      frequency_ghz: 7.22
      amplitude_v: 0.1
      ground_v: [0.01414, -0.002825]
      excited_v: [0.026658, -0.000983]
      p1_given_0: 0.0
      p0_given_1: 0.0334
  Q5:
    bias_v: 0.7301
    spectrum: {max_ghz: 6.35, sweet_spot_v: -0.45721, period_v: 3.5714}
    settling: {overshoot: 0.045, time_ns: 22.0}
    switch_delay_ns: 23.2
    t1_us: 10.0
    t2_us: 18.2
    readout:
      frequency_ghz: 7.12
      amplitude_v: 0.1
      ground_v: [-0.000571, -0.011974]
      excited_v: [0.006713, -0.025427]
      p1_given_0: 0.0
      p0_given_1: 0.0258
  Q6:
    bias_v: 0.4907
    spectrum: {max_ghz: 6.45, sweet_spot_v: -0.39106, period_v: 3.125}
    settling: {overshoot: 0.03, time_ns: 33.0}
    switch_delay_ns: 21.6
    t1_us: 10.6
    t2_us: 11.8
    readout:
      frequency_ghz: 7.21
      amplitude_v: 0.1
      ground_v: [0.012386, 0.001524]
      excited_v: [0.020837, 0.01211]
      p1_given_0: 0.0
      p0_given_1: 0.026
working_points:
  A:
    flux_v: {Q1: 0.000286, Q2: -0.000655, Q3: 0.004386, Q4: 0.001935, Q5: 0.303403, Q6: 0.310585}
    frequency_ghz: {Q1: 6.413, Q2: 6.364, Q3: 6.32, Q4: 6.453}
    pi_amplitude_v: {Q1: 0.15781, Q2: 0.16728, Q3: 0.14966, Q4: 0.16137}
    zz_mhz: {Q1-Q2: 0.892, Q1-Q3: 0.455, Q1-Q4: 0.586, Q2-Q3: 0.949, Q2-Q4: 0.424, Q3-Q4: 0.551}
    arrival_phases_rad:
      B: {Q3: 0.1121, Q4: -0.0766}
      C: {Q4: -0.0782}
  B:
    flux_v: {Q1: 0.420017, Q2: 0.410551, Q3: 0.000393, Q4: 0.000518, Q5: 0.002084, Q6: -4.8e-05}
    frequency_ghz: {Q3: 6.328, Q4: 6.453, Q5: 6.08, Q6: 6.191}
    pi_amplitude_v: {Q3: 0.14812, Q4: 0.16019, Q5: 0.16829, Q6: 0.153}
    zz_mhz: {Q3-Q4: 1.182, Q3-Q5: -1.14, Q3-Q6: 1.133, Q4-Q5: -0.254, Q4-Q6: -0.817, Q5-Q6: 0.877}
    arrival_phases_rad:
      A: {Q3: -0.2071, Q4: -0.032}
      C: {Q4: -0.0445, Q5: -0.0457, Q6: -0.0401}
  C:
    flux_v: {Q1: 0.418775, Q2: 0.411437, Q3: 0.375462, Q4: 0.000936, Q5: 0.00234, Q6: 0.000127}
    frequency_ghz: {Q4: 6.453, Q5: 6.08, Q6: 6.191}
    pi_amplitude_v: {Q4: 0.16001, Q5: 0.16826, Q6: 0.15288}
    zz_mhz: {Q4-Q5: -0.255, Q4-Q6: -0.861, Q5-Q6: 0.901}
    arrival_phases_rad:
      A: {Q4: -0.0447}
      B: {Q4: -0.0579, Q5: -0.0506, Q6: -0.0509}
gates:
  Q1-Q3:
    height_v: 0.071943
    duration_ns: 65.6
    conditional_phase_rad: -3.0159
    phases_rad: {Q1: 0.1932, Q2: 0.1531, Q3: -2.1734, Q4: -0.0037}
  Q2-Q3:
    height_v: 0.116308
    duration_ns: 55.6
    conditional_phase_rad: 2.9023
    phases_rad: {Q1: 0.2431, Q2: 0.125, Q3: -2.5633, Q4: -0.0195}
  Q1-Q4:
    height_v: -0.147815
    duration_ns: 75.6
    conditional_phase_rad: 2.9508
    phases_rad: {Q1: -0.2033, Q2: 0.0601, Q3: -0.2637, Q4: 0.9175}
  Q2-Q4:
    height_v: -0.094157
    duration_ns: 78.4
    conditional_phase_rad: -3.135
    phases_rad: {Q1: -0.197, Q2: 0.0222, Q3: -0.1829, Q4: -2.7929}
  Q3-Q6:
    height_v: 0.048643
    duration_ns: 59.6
    conditional_phase_rad: 2.9658
    phases_rad: {Q3: 0.0268, Q4: -0.0399, Q5: 0.1828, Q6: 0.4482}
  Q3-Q5:
    height_v: -0.036597
    duration_ns: 72.4
    conditional_phase_rad: -2.9918
    phases_rad: {Q3: -0.0572, Q4: 0.03, Q5: 0.0517, Q6: -0.1191}
  Q4-Q6:
    height_v: 0.04796
    duration_ns: 61.2
    conditional_phase_rad: 3.0345
    phases_rad: {Q4: 0.1137, Q5: 0.0071, Q6: 0.1086}
  Q4-Q5:
    height_v: 0.118891
    duration_ns: 69.2
    conditional_phase_rad: -2.8998
    phases_rad: {Q4: 0.8151, Q5: 0.0323, Q6: 0.3665}
  Q5-Q6:
    height_v: 0.075863
    duration_ns: 61.2
    conditional_phase_rad: 3.1351
    phases_rad: {Q4: -0.0556, Q5: -0.3646, Q6: 0.1322}
