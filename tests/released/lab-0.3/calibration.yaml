# What a calibrate job measured on the simulated chip. Edit a value to change it.
measured_on: simulator
drive_delay_ns: 119.6
readout_delay_ns: 260.4
amplifier: {pump_ghz: 14.315, pump_dbm: 5.0, bias_v: 0.88}
qubits:
  Q1:
    bias_v: 0.7184
    spectrum: {max_ghz: 6.660007, sweet_spot_v: -0.548944, period_v: 3.33309}
    settling: {overshoot: 0.04, time_ns: 28.93}
    flux_crosstalk: {Q2: 0.00092, Q3: 0.00336}
    drag_ns: 0.4092
    switch_delay_ns: 21.6
    t1_us: 4.3
    t2_us: 1.84
    readout:
      frequency_ghz: 7.097364
      amplitude_v: 0.074
      ground_v: [-0.011674, 0.012839]
      excited_v: [-0.01468, 0.006971]
      p1_given_0: 0.00412
      p0_given_1: 0.06892
    thermal_population: 0.0139
    anharmonicity_mhz: 194.1
    survey:
      sweet_spot_v: -0.10503
      period_v: 4.99969
      polarity: 1
      bare_resonator_ghz: 7.093144
      resonator_coupling_mhz: 68.63
      punch_out_v: 0.1114
      t2_us:
      - [6.6603, 5.69]
      - [6.3603, 2.2]
      - [5.1603, 1.08]
  Q2:
    bias_v: -0.9586
    spectrum: {max_ghz: 6.619886, sweet_spot_v: 0.778017, period_v: 3.447031}
    settling: {overshoot: 0.02928, time_ns: 24.02}
    flux_crosstalk: {Q1: 0.00225, Q3: -0.00228, Q4: -0.00166}
    drag_ns: 0.3619
    switch_delay_ns: 24.0
    t1_us: 6.05
    t2_us: 1.14
    readout:
      frequency_ghz: 7.156691
      amplitude_v: 0.0931
      ground_v: [-0.017266, 0.00093]
      excited_v: [-0.016025, -0.006152]
      p1_given_0: 0.00192
      p0_given_1: 0.05
    thermal_population: 0.0136
    anharmonicity_mhz: 217.1
    survey:
      sweet_spot_v: 0.16941
      period_v: 4.99905
      polarity: 1
      bare_resonator_ghz: 7.153448
      resonator_coupling_mhz: 71.85
      punch_out_v: 0.1363
      t2_us:
      - [6.6203, 5.65]
      - [6.3203, 1.88]
      - [5.1203, 0.94]
  Q3:
    bias_v: 1.4018
    spectrum: {max_ghz: 6.57843, sweet_spot_v: -0.941959, period_v: 3.223161}
    settling: {overshoot: 0.04994, time_ns: 36.26}
    flux_crosstalk: {Q1: 0.00279, Q2: -0.00375, Q4: 0.00252, Q5: 0.00218}
    drag_ns: 0.3826
    switch_delay_ns: 20.4
    t1_us: 5.04
    t2_us: 2.55
    readout:
      frequency_ghz: 7.12493
      amplitude_v: 0.1856
      ground_v: [-0.033425, 0.00651]
      excited_v: [-0.036611, -0.000479]
      p1_given_0: 0.00134
      p0_given_1: 0.05472
    thermal_population: 0.015
    anharmonicity_mhz: 206.1
    survey:
      sweet_spot_v: -0.05999
      period_v: 4.99914
      polarity: 1
      bare_resonator_ghz: 7.121707
      resonator_coupling_mhz: 81.16
      punch_out_v: 0.1194
      t2_us:
      - [6.5806, 7.81]
      - [6.2806, 4.6]
      - [5.0806, 2.56]
  Q4:
    bias_v: -0.0803
    spectrum: {max_ghz: 6.719971, sweet_spot_v: -0.089882, period_v: 3.3341}
    settling: {overshoot: 0.03515, time_ns: 27.29}
    flux_crosstalk: {Q1: -1e-05, Q2: -0.00037, Q3: -0.00159, Q5: -0.00164, Q6: -0.00211}
    drag_ns: 0.4036
    switch_delay_ns: 25.2
    t1_us: 8.11
    t2_us: 13.79
    readout:
      frequency_ghz: 7.222261
      amplitude_v: 0.0588
      ground_v: [-0.006297, -0.00615]
      excited_v: [-0.006298, -0.01364]
      p1_given_0: 0.00106
      p0_given_1: 0.0289
    thermal_population: 0.0153
    anharmonicity_mhz: 196.1
    survey:
      sweet_spot_v: -0.21448
      period_v: 4.99812
      polarity: 1
      bare_resonator_ghz: 7.214189
      resonator_coupling_mhz: 66.03
      punch_out_v: 0.1941
      t2_us:
      - [6.7203, 12.0]
      - [6.4203, 8.57]
      - [5.2203, 3.41]
  Q5:
    bias_v: -0.5034
    spectrum: {max_ghz: 6.349978, sweet_spot_v: 0.423913, period_v: 3.571835}
    settling: {overshoot: 0.04266, time_ns: 22.54}
    flux_crosstalk: {Q3: -0.00049, Q6: 0.00045}
    drag_ns: 0.3817
    switch_delay_ns: 22.8
    t1_us: 9.88
    t2_us: 19.76
    readout:
      frequency_ghz: 7.11914
      amplitude_v: 0.0467
      ground_v: [-0.006794, 0.007047]
      excited_v: [-0.00895, -0.000808]
      p1_given_0: 0.00044
      p0_given_1: 0.02812
    thermal_population: 0.0147
    anharmonicity_mhz: 207.0
    survey:
      sweet_spot_v: 0.09012
      period_v: 5.00073
      polarity: 1
      bare_resonator_ghz: 7.114272
      resonator_coupling_mhz: 77.87
      punch_out_v: 0.1928
      t2_us:
      - [6.3503, 12.0]
      - [6.0503, 12.0]
      - [4.8503, 4.44]
  Q6:
    bias_v: 1.058
    spectrum: {max_ghz: 6.450208, sweet_spot_v: -0.745879, period_v: 3.125779}
    settling: {overshoot: 0.02932, time_ns: 32.98}
    flux_crosstalk: {Q3: 0.0001, Q4: 0.00376, Q5: 0.00207}
    drag_ns: 0.3788
    switch_delay_ns: 21.2
    t1_us: 10.49
    t2_us: 5.0
    readout:
      frequency_ghz: 7.208015
      amplitude_v: 0.1475
      ground_v: [-0.017056, -0.00865]
      excited_v: [-0.009867, -0.014838]
      p1_given_0: 8e-05
      p0_given_1: 0.02666
    thermal_population: 0.0145
    anharmonicity_mhz: 208.3
    survey:
      sweet_spot_v: -0.13465
      period_v: 4.99957
      polarity: 1
      bare_resonator_ghz: 7.205946
      resonator_coupling_mhz: 65.15
      punch_out_v: 0.2174
      t2_us:
      - [6.4504, 12.0]
      - [6.1504, 11.6]
      - [4.9504, 3.65]
working_points:
  A:
    flux_v: {Q1: -9.2e-05, Q2: 0.000345, Q3: -2.1e-05, Q4: -0.000838, Q5: -0.025716, Q6: -0.287833}
    frequency_ghz: {Q1: 6.195987, Q2: 5.740002, Q3: 5.080977, Q4: 6.708022}
    pi_amplitude_v: {Q1: 0.19487, Q2: 0.20584, Q3: 0.18512, Q4: 0.20038}
    zz_mhz: {Q1-Q2: -0.123, Q1-Q3: -0.012, Q1-Q4: -0.052, Q2-Q3: -0.12, Q2-Q4: -0.018, Q3-Q4: -0.022}
    arrival_phases_rad:
      B: {Q3: -0.0171, Q4: 0.0082}
      C: {Q4: -0.0032}
  B:
    flux_v: {Q1: 0.194667, Q2: 0.031552, Q3: -5.4e-05, Q4: -0.000952, Q5: 0.000217, Q6: -0.000267}
    frequency_ghz: {Q3: 5.081019, Q4: 6.708004, Q5: 6.120988, Q6: 5.489008}
    pi_amplitude_v: {Q3: 0.18526, Q4: 0.20082, Q5: 0.21037, Q6: 0.19072}
    zz_mhz: {Q3-Q4: -0.007, Q3-Q5: -0.013, Q3-Q6: -0.213, Q4-Q5: -0.087, Q4-Q6: -0.009, Q5-Q6: -0.076}
    arrival_phases_rad:
      A: {Q3: -0.0073, Q4: 0.008}
      C: {Q4: 0.0112, Q5: -0.0022, Q6: 0.017}
  C:
    flux_v: {Q1: 0.195365, Q2: 0.03108, Q3: 0.207632, Q4: -0.000963, Q5: 0.000221, Q6: -0.00026}
    frequency_ghz: {Q4: 6.708019, Q5: 6.120988, Q6: 5.488962}
    pi_amplitude_v: {Q4: 0.20018, Q5: 0.21077, Q6: 0.19103}
    zz_mhz: {Q4-Q5: -0.088, Q4-Q6: -0.021, Q5-Q6: -0.081}
    arrival_phases_rad:
      A: {Q4: 0.0014}
      B: {Q4: -0.005, Q5: -0.001, Q6: 0.0292}
gates:
  Q1-Q3:
    height_v: 0.303152
    duration_ns: 63.2
    conditional_phase_rad: 3.0632
    phases_rad: {Q1: -1.6171, Q2: 2.0727, Q3: -2.1132, Q4: 0.0059}
    aside_v: {Q2: 0.262986, Q3: -0.075903}
  Q2-Q3:
    height_v: -0.12271
    duration_ns: 52.4
    conditional_phase_rad: 3.0436
    phases_rad: {Q1: -1.2919, Q2: 1.4169, Q3: 0.4808, Q4: 0.003}
    aside_v: {Q1: -0.02519, Q2: -0.026016}
  Q1-Q4:
    height_v: -0.237352
    duration_ns: 92.0
    conditional_phase_rad: 3.1025
    phases_rad: {Q1: -0.7189, Q2: 2.9857, Q3: -0.1014, Q4: -0.0164}
    aside_v: {Q2: 0.108952}
  Q2-Q4:
    height_v: 0.502193
    duration_ns: 82.0
    conditional_phase_rad: 3.0884
    phases_rad: {Q1: 2.6217, Q2: 2.9551, Q3: -0.0136, Q4: -0.0075}
    aside_v: {Q1: 0.19895}
  Q3-Q6:
    height_v: 0.07098
    duration_ns: 64.4
    conditional_phase_rad: 3.0935
    phases_rad: {Q3: 0.0517, Q4: -0.0045, Q5: -1.5981, Q6: -0.9401}
    aside_v: {Q5: -0.037532}
  Q3-Q5:
    height_v: -0.476781
    duration_ns: 65.2
    conditional_phase_rad: 3.0686
    phases_rad: {Q3: 0.0366, Q4: 0.005, Q5: 0.5372, Q6: -2.8964}
    aside_v: {Q6: -0.316795}
  Q4-Q6:
    height_v: -0.474836
    duration_ns: 64.4
    conditional_phase_rad: 3.07
    phases_rad: {Q4: -0.9096, Q5: 2.1385, Q6: -1.1648}
    aside_v: {Q4: 0.268745, Q5: -0.560781}
  Q4-Q5:
    height_v: 0.268302
    duration_ns: 60.4
    conditional_phase_rad: 3.0739
    phases_rad: {Q4: -3.0172, Q5: -0.2701, Q6: -0.0265}
    aside_v: {Q4: 0.275101}
  Q5-Q6:
    height_v: -0.175778
    duration_ns: 60.4
    conditional_phase_rad: 3.0979
    phases_rad: {Q4: 0.0183, Q5: 0.4545, Q6: 2.4504}
    aside_v: {Q5: -0.016129}
couplings_mhz: {Q1-Q2: 4.927, Q1-Q3: 5.719, Q1-Q4: 3.832, Q2-Q3: 6.82, Q2-Q4: 4.305, Q3-Q4: 5.511, Q3-Q5: 5.517, Q3-Q6: 5.519, Q4-Q5: 5.875, Q4-Q6: 5.507, Q5-Q6: 5.885}
