# What a calibrate job measured on the simulated chip. Edit a value to change it.
measured_on: simulator
drive_delay_ns: 120.0
readout_delay_ns: 260.4
amplifier: null
qubits:
  q0:
    bias_v: -0.0995
    spectrum: {max_ghz: 5.975172, sweet_spot_v: 0.035619, period_v: 1.800672}
    settling: {overshoot: 0.03957, time_ns: 31.53}
    drag_ns: 0.3514
    switch_delay_ns: 20.0
    t1_us: 59.37
    t2_us: 33.13
    readout:
      frequency_ghz: 4.447684
      amplitude_v: 0.0467
      ground_v: [0.006172, 0.003483]
      excited_v: [-0.005365, 0.003058]
      p1_given_0: 0.00026
      p0_given_1: 0.00514
      width_mhz: 9.22
    thermal_population: 0.015
    anharmonicity_mhz: 217.9
    survey:
      sweet_spot_v: 4e-05
      period_v: 5.00427
      polarity: 1
      bare_resonator_ghz: 4.465236
      resonator_coupling_mhz: 149.89
      punch_out_v: 0.3926
      t2_us: []
    pulse_error: 0.00033
  q1:
    bias_v: 0.1
    spectrum: {max_ghz: 5.870298, sweet_spot_v: -0.035576, period_v: 1.800815}
    settling: {overshoot: 0.03909, time_ns: 32.12}
    drag_ns: 0.3562
    switch_delay_ns: 20.0
    t1_us: 54.98
    t2_us: 33.16
    readout:
      frequency_ghz: 4.547187
      amplitude_v: 0.0467
      ground_v: [-0.002327, 0.00702]
      excited_v: [-0.004509, -0.004825]
      p1_given_0: 8e-05
      p0_given_1: 0.0074
      width_mhz: 9.364
    thermal_population: 0.0148
    anharmonicity_mhz: 217.6
    survey:
      sweet_spot_v: -2e-05
      period_v: 5.00591
      polarity: 1
      bare_resonator_ghz: 4.563567
      resonator_coupling_mhz: 133.6
      punch_out_v: 0.3886
      t2_us: []
    pulse_error: 0.00038
  q2:
    bias_v: -0.0989
    spectrum: {max_ghz: 5.977078, sweet_spot_v: 0.035139, period_v: 1.80138}
    settling: {overshoot: 0.03928, time_ns: 31.71}
    drag_ns: 0.3549
    switch_delay_ns: 20.0
    t1_us: 64.16
    t2_us: 35.45
    readout:
      frequency_ghz: 4.647018
      amplitude_v: 0.0467
      ground_v: [-0.007216, -0.000511]
      excited_v: [0.003607, -0.005521]
      p1_given_0: 6e-05
      p0_given_1: 0.00398
      width_mhz: 9.081
    thermal_population: 0.0158
    anharmonicity_mhz: 217.2
    survey:
      sweet_spot_v: 0.00072
      period_v: 5.00748
      polarity: 1
      bare_resonator_ghz: 4.663227
      resonator_coupling_mhz: 133.53
      punch_out_v: 0.3929
      t2_us: []
    pulse_error: 0.00033
  q3:
    bias_v: 0.0997
    spectrum: {max_ghz: 5.88482, sweet_spot_v: -0.035534, period_v: 1.799353}
    settling: {overshoot: 0.03936, time_ns: 31.84}
    drag_ns: 0.3464
    switch_delay_ns: 20.0
    t1_us: 49.25
    t2_us: 30.99
    readout:
      frequency_ghz: 4.746806
      amplitude_v: 0.0588
      ground_v: [-0.001349, -0.008776]
      excited_v: [0.008929, 0.002673]
      p1_given_0: 0.0
      p0_given_1: 0.00598
      width_mhz: 9.302
    thermal_population: 0.0147
    anharmonicity_mhz: 218.3
    survey:
      sweet_spot_v: -0.00012
      period_v: 5.00491
      polarity: 1
      bare_resonator_ghz: 4.761001
      resonator_coupling_mhz: 113.52
      punch_out_v: 0.4129
      t2_us: []
    pulse_error: 0.00042
  q4:
    bias_v: -0.1002
    spectrum: {max_ghz: 5.88821, sweet_spot_v: 0.03546, period_v: 1.799485}
    settling: {overshoot: 0.03947, time_ns: 31.36}
    drag_ns: 0.3519
    switch_delay_ns: 20.0
    t1_us: 55.27
    t2_us: 33.41
    readout:
      frequency_ghz: 4.447601
      amplitude_v: 0.074
      ground_v: [0.009957, 0.005756]
      excited_v: [-0.009019, 0.005596]
      p1_given_0: 0.0
      p0_given_1: 0.00756
      width_mhz: 9.131
    thermal_population: 0.0144
    anharmonicity_mhz: 217.5
    survey:
      sweet_spot_v: 0.00043
      period_v: 5.0084
      polarity: 1
      bare_resonator_ghz: 4.465095
      resonator_coupling_mhz: 145.37
      punch_out_v: 0.3729
      t2_us: []
    pulse_error: 0.00036
  q5:
    bias_v: -0.0992
    spectrum: {max_ghz: 5.981155, sweet_spot_v: 0.035139, period_v: 1.802391}
    settling: {overshoot: 0.03961, time_ns: 31.37}
    drag_ns: 0.3586
    switch_delay_ns: 20.0
    t1_us: 68.15
    t2_us: 37.03
    readout:
      frequency_ghz: 4.547302
      amplitude_v: 0.0467
      ground_v: [-0.002149, 0.00682]
      excited_v: [-0.004596, -0.004869]
      p1_given_0: 8e-05
      p0_given_1: 0.00296
      width_mhz: 9.253
    thermal_population: 0.0161
    anharmonicity_mhz: 216.4
    survey:
      sweet_spot_v: 0.00011
      period_v: 5.00935
      polarity: 1
      bare_resonator_ghz: 4.564888
      resonator_coupling_mhz: 145.33
      punch_out_v: 0.3866
      t2_us: []
    pulse_error: 0.00027
  q6:
    bias_v: 0.0996
    spectrum: {max_ghz: 5.890804, sweet_spot_v: -0.035478, period_v: 1.802472}
    settling: {overshoot: 0.0394, time_ns: 31.67}
    drag_ns: 0.3512
    switch_delay_ns: 20.0
    t1_us: 59.93
    t2_us: 34.64
    readout:
      frequency_ghz: 4.64696
      amplitude_v: 0.0371
      ground_v: [-0.005811, -0.000467]
      excited_v: [0.002848, -0.004423]
      p1_given_0: 0.002
      p0_given_1: 0.00714
      width_mhz: 9.074
    thermal_population: 0.0147
    anharmonicity_mhz: 216.2
    survey:
      sweet_spot_v: -0.00039
      period_v: 5.00889
      polarity: 1
      bare_resonator_ghz: 4.662342
      resonator_coupling_mhz: 125.09
      punch_out_v: 0.3951
      t2_us: []
    pulse_error: 0.00033
  q7:
    bias_v: -0.1513
    spectrum: {max_ghz: 5.994842, sweet_spot_v: 0.053722, period_v: 1.800004}
    settling: {overshoot: 0.03953, time_ns: 31.47}
    drag_ns: 0.3485
    switch_delay_ns: 20.0
    t1_us: 53.95
    t2_us: 26.46
    readout:
      frequency_ghz: 4.746736
      amplitude_v: 0.0467
      ground_v: [-0.001073, -0.006958]
      excited_v: [0.006834, 0.002166]
      p1_given_0: 0.00014
      p0_given_1: 0.0058
      width_mhz: 8.923
    thermal_population: 0.0144
    anharmonicity_mhz: 217.0
    survey:
      sweet_spot_v: 1e-05
      period_v: 5.00863
      polarity: 1
      bare_resonator_ghz: 4.762097
      resonator_coupling_mhz: 125.02
      punch_out_v: 0.4026
      t2_us: []
    pulse_error: 0.00039
  q8:
    bias_v: -0.0992
    spectrum: {max_ghz: 5.983118, sweet_spot_v: 0.035508, period_v: 1.800911}
    settling: {overshoot: 0.03941, time_ns: 31.47}
    drag_ns: 0.3499
    switch_delay_ns: 20.0
    t1_us: 63.95
    t2_us: 36.3
    readout:
      frequency_ghz: 4.447719
      amplitude_v: 0.0467
      ground_v: [0.006128, 0.003403]
      excited_v: [-0.005326, 0.003019]
      p1_given_0: 0.00016
      p0_given_1: 0.00596
      width_mhz: 9.129
    thermal_population: 0.0147
    anharmonicity_mhz: 217.9
    survey:
      sweet_spot_v: 0.00062
      period_v: 5.00444
      polarity: 1
      bare_resonator_ghz: 4.465169
      resonator_coupling_mhz: 149.9
      punch_out_v: 0.3992
      t2_us: []
    pulse_error: 0.00033
  q9:
    bias_v: 0.1001
    spectrum: {max_ghz: 5.879335, sweet_spot_v: -0.035745, period_v: 1.801649}
    settling: {overshoot: 0.0392, time_ns: 31.69}
    drag_ns: 0.3494
    switch_delay_ns: 20.0
    t1_us: 49.45
    t2_us: 30.19
    readout:
      frequency_ghz: 4.547261
      amplitude_v: 0.0467
      ground_v: [-0.002226, 0.0069]
      excited_v: [-0.004677, -0.004878]
      p1_given_0: 0.00012
      p0_given_1: 0.00698
      width_mhz: 9.138
    thermal_population: 0.015
    anharmonicity_mhz: 217.5
    survey:
      sweet_spot_v: -0.00053
      period_v: 5.00862
      polarity: 1
      bare_resonator_ghz: 4.563676
      resonator_coupling_mhz: 134.54
      punch_out_v: 0.3863
      t2_us: []
    pulse_error: 0.00042
  q10:
    bias_v: -0.0993
    spectrum: {max_ghz: 5.969178, sweet_spot_v: 0.035112, period_v: 1.800205}
    settling: {overshoot: 0.03903, time_ns: 31.79}
    drag_ns: 0.3517
    switch_delay_ns: 20.0
    t1_us: 60.19
    t2_us: 34.32
    readout:
      frequency_ghz: 4.647071
      amplitude_v: 0.0467
      ground_v: [-0.007116, -0.000453]
      excited_v: [0.003636, -0.005815]
      p1_given_0: 0.00012
      p0_given_1: 0.0049
      width_mhz: 8.996
    thermal_population: 0.0151
    anharmonicity_mhz: 217.1
    survey:
      sweet_spot_v: 9e-05
      period_v: 5.0077
      polarity: 1
      bare_resonator_ghz: 4.663318
      resonator_coupling_mhz: 133.42
      punch_out_v: 0.394
      t2_us: []
    pulse_error: 0.00033
  q11:
    bias_v: 0.0999
    spectrum: {max_ghz: 5.875917, sweet_spot_v: -0.035651, period_v: 1.799483}
    settling: {overshoot: 0.03929, time_ns: 31.69}
    drag_ns: 0.3487
    switch_delay_ns: 20.0
    t1_us: 54.3
    t2_us: 31.15
    readout:
      frequency_ghz: 4.746793
      amplitude_v: 0.0467
      ground_v: [-0.001052, -0.006993]
      excited_v: [0.007058, 0.002113]
      p1_given_0: 8e-05
      p0_given_1: 0.00586
      width_mhz: 8.839
    thermal_population: 0.0153
    anharmonicity_mhz: 217.9
    survey:
      sweet_spot_v: -0.00023
      period_v: 5.00723
      polarity: 1
      bare_resonator_ghz: 4.760845
      resonator_coupling_mhz: 113.03
      punch_out_v: 0.4035
      t2_us: []
    pulse_error: 0.00042
working_points:
  A:
    flux_v: {q0: 0.0, q1: 0.0, q2: 0.0, q3: 0.0, q4: 0.0, q5: 0.0, q6: 0.0, q7: 0.0, q8: 0.0, q9: 0.0, q10: 0.0, q11: 0.0}
    frequency_ghz: {q0: 5.969139, q1: 5.86441, q2: 5.971317, q3: 5.878979, q4: 5.882364, q5: 5.975298, q6: 5.88492, q7: 5.981132, q8: 5.977119, q9: 5.873406, q10: 5.963371, q11: 5.86998}
    pi_amplitude_v: {q0: 0.11649, q1: 0.11598, q2: 0.11672, q3: 0.11579, q4: 0.11591, q5: 0.11705, q6: 0.11616, q7: 0.11681, q8: 0.11645, q9: 0.11594, q10: 0.11676, q11: 0.1156}
    zz_mhz: {q0-q1: -0.0004, q3-q7: 0.0003, q8-q9: -0.0005, q0-q4: 0.0008, q2-q3: -0.0003, q9-q10: -0.0005, q1-q2: -0.0, q4-q8: -0.0007, q7-q11: 0.0005, q1-q5: -0.0, q10-q11: -0.0004, q2-q6: 0.0002, 
        q4-q5: -0.0002, q5-q6: 0.0, q5-q9: 0.0, q6-q7: -0.0011, q6-q10: -0.0007}
    arrival_phases_rad: {}
    resets:
      q0:
        height_v: -0.53846
        duration_ns: 269.2
        residues: [0.0019, 0.0026, 0.0065]
        phases_rad: {q1: -0.0497, q4: 0.0395}
      q2:
        height_v: -0.5065
        duration_ns: 260.8
        residues: [0.0021, 0.0036, 0.0113]
        phases_rad: {q1: -0.0093, q3: -0.02, q6: -0.0305}
      q5:
        height_v: -0.52392
        duration_ns: 230.0
        residues: [0.0022, 0.0034, 0.0089]
        phases_rad: {q1: 0.0255, q4: 0.0522, q6: 0.0588, q9: -0.0169}
      q7:
        height_v: -0.46062
        duration_ns: 252.8
        residues: [0.0022, 0.0024, 0.0048]
        phases_rad: {q3: 0.0194, q6: 0.0205, q11: -0.0172}
      q8:
        height_v: -0.53961
        duration_ns: 274.0
        residues: [0.0019, 0.0024, 0.0049]
        phases_rad: {q4: 0.0506, q9: -0.0561}
      q10:
        height_v: -0.50494
        duration_ns: 242.8
        residues: [0.0023, 0.0042, 0.0133]
        phases_rad: {q6: -0.0221, q9: -0.0368, q11: -0.0054}
      q1:
        height_v: 0.50881
        duration_ns: 274.0
        residues: [0.0024, 0.0026, 0.0101]
        phases_rad: {q0: 0.0316, q2: -0.0373, q5: -0.0315}
      q3:
        height_v: 0.46218
        duration_ns: 222.4
        residues: [0.0018, 0.0032, 0.0131]
        phases_rad: {q2: 0.0424, q7: -0.0447}
      q4:
        height_v: -0.52788
        duration_ns: 255.6
        residues: [0.002, 0.0028, 0.0075]
        phases_rad: {q0: 0.0255, q5: 0.0464, q8: 0.0623}
      q6:
        height_v: 0.49449
        duration_ns: 334.4
        residues: [0.0021, 0.0028, 0.0075]
        phases_rad: {q2: 0.0562, q5: -0.0237, q7: -0.0326, q10: 0.0671}
      q9:
        height_v: 0.51015
        duration_ns: 297.2
        residues: [0.0021, 0.0026, 0.0074]
        phases_rad: {q5: -0.0327, q8: 0.0565, q10: 0.0708}
      q11:
        height_v: 0.46053
        duration_ns: 258.8
        residues: [0.0023, 0.0028, 0.0076]
        phases_rad: {q7: 0.0174, q10: 0.0632}
gates:
  q0-q1:
    height_v: 0.245328
    duration_ns: 60.0
    conditional_phase_rad: 3.1455
    phases_rad: {q0: 1.2933, q1: 1.8626}
    error: 0.00238
  q2-q3:
    height_v: 0.248774
    duration_ns: 56.0
    conditional_phase_rad: 3.142
    phases_rad: {q2: 0.0785, q3: 1.4589}
    error: 0.00175
  q4-q5:
    height_v: -0.248768
    duration_ns: 56.0
    conditional_phase_rad: 3.148
    phases_rad: {q4: 1.4697, q5: 0.2005}
    error: 0.00157
  q6-q7:
    height_v: -0.249213
    duration_ns: 56.0
    conditional_phase_rad: 3.1475
    phases_rad: {q6: 1.2626, q7: 0.4244}
    error: 0.00217
  q8-q9:
    height_v: 0.24769
    duration_ns: 56.0
    conditional_phase_rad: 3.1479
    phases_rad: {q8: 0.826, q9: 1.4642}
    error: 0.00179
  q10-q11:
    height_v: 0.24771
    duration_ns: 56.0
    conditional_phase_rad: 3.1403
    phases_rad: {q10: 0.1814, q11: 1.4894}
    error: 0.00202
  q1-q2:
    height_v: -0.247093
    duration_ns: 60.0
    conditional_phase_rad: 3.1457
    phases_rad: {q1: 1.7478, q2: 1.4617}
    error: 0.00188
  q5-q6:
    height_v: -0.250093
    duration_ns: 56.0
    conditional_phase_rad: 3.1342
    phases_rad: {q5: 0.0604, q6: 1.3299}
    error: 0.00135
  q9-q10:
    height_v: 0.247261
    duration_ns: 60.0
    conditional_phase_rad: 3.1463
    phases_rad: {q9: 1.8292, q10: 0.3089}
    error: 0.00203
  q0-q4:
    height_v: -0.249216
    duration_ns: 60.0
    conditional_phase_rad: 3.1398
    phases_rad: {q0: 0.2778, q4: 1.8156}
    error: 0.00187
  q1-q5:
    height_v: -0.246287
    duration_ns: 60.0
    conditional_phase_rad: 3.1378
    phases_rad: {q1: 1.9299, q5: 1.8142}
    error: 0.00191
  q2-q6:
    height_v: 0.249011
    duration_ns: 60.0
    conditional_phase_rad: 3.1426
    phases_rad: {q2: 0.123, q6: 1.8324}
    error: 0.00186
  q3-q7:
    height_v: -0.250091
    duration_ns: 56.0
    conditional_phase_rad: 3.1436
    phases_rad: {q3: 1.3016, q7: 0.7564}
    error: 0.00181
  q4-q8:
    height_v: -0.247688
    duration_ns: 56.0
    conditional_phase_rad: 3.1534
    phases_rad: {q4: 1.4075, q8: 0.3704}
    error: 0.00139
  q5-q9:
    height_v: -0.24874
    duration_ns: 56.0
    conditional_phase_rad: 3.1437
    phases_rad: {q5: 0.7277, q9: 1.386}
    error: 0.00186
  q6-q10:
    height_v: 0.248233
    duration_ns: 64.0
    conditional_phase_rad: 3.1427
    phases_rad: {q6: 2.2955, q10: 0.009}
    error: 0.00308
  q7-q11:
    height_v: 0.248134
    duration_ns: 60.0
    conditional_phase_rad: 3.1333
    phases_rad: {q7: 1.7937, q11: 2.1293}
    error: 0.00316
couplers:
  q0-q1:
    bias_v: 0.763
    spectrum: {max_ghz: 7.825017, sweet_spot_v: -0.2859586, period_v: 1.8250644}
    settling: {overshoot: 0.03709, time_ns: 30.44}
    coupling_mhz: 86.74
    survey: {sweet_spot_v: -0.00139, period_v: 4.87854, polarity: 1}
    slow_settling: {overshoot: 0.00178, time_ns: 243.22}
  q2-q3:
    bias_v: 0.7509
    spectrum: {max_ghz: 7.8239892, sweet_spot_v: -0.2843375, period_v: 1.8397486}
    settling: {overshoot: 0.03914, time_ns: 28.64}
    coupling_mhz: 87.6
    survey: {sweet_spot_v: -0.00091, period_v: 4.86453, polarity: 1}
    slow_settling: {overshoot: 0.00308, time_ns: 231.72}
  q4-q5:
    bias_v: -0.7503
    spectrum: {max_ghz: 7.7967373, sweet_spot_v: 0.2894402, period_v: 1.8699765}
    settling: {overshoot: 0.03852, time_ns: 28.2}
    coupling_mhz: 89.27
    survey: {sweet_spot_v: 0.0062, period_v: 4.88764, polarity: 1}
    slow_settling: {overshoot: 0.00335, time_ns: 186.43}
  q6-q7:
    bias_v: -0.7474
    spectrum: {max_ghz: 7.7968928, sweet_spot_v: 0.3027808, period_v: 1.9184799}
    settling: {overshoot: 0.03832, time_ns: 30.95}
    coupling_mhz: 88.98
    survey: {sweet_spot_v: 0.04386, period_v: 5.01359, polarity: 1}
    slow_settling: {overshoot: 0.00202, time_ns: 410.14}
  q8-q9:
    bias_v: 0.7553
    spectrum: {max_ghz: 7.8575265, sweet_spot_v: -0.2965074, period_v: 1.8609529}
    settling: {overshoot: 0.03842, time_ns: 26.95}
    coupling_mhz: 87.4
    survey: {sweet_spot_v: -0.03543, period_v: 4.96301, polarity: 1}
    slow_settling: {overshoot: 0.00419, time_ns: 155.37}
  q10-q11:
    bias_v: 0.7564
    spectrum: {max_ghz: 7.8626682, sweet_spot_v: -0.3054285, period_v: 1.8866443}
    settling: {overshoot: 0.03684, time_ns: 30.62}
    coupling_mhz: 86.06
    survey: {sweet_spot_v: -0.05495, period_v: 5.01179, polarity: 1}
    slow_settling: {overshoot: 0.00231, time_ns: 275.91}
  q1-q2:
    bias_v: -0.7605
    spectrum: {max_ghz: 7.773756, sweet_spot_v: 0.2929914, period_v: 1.8779001}
    settling: {overshoot: 0.03973, time_ns: 28.69}
    coupling_mhz: 88.92
    survey: {sweet_spot_v: 0.00149, period_v: 4.88384, polarity: 1}
    slow_settling: {overshoot: 0.0028, time_ns: 284.14}
  q5-q6:
    bias_v: -0.7457
    spectrum: {max_ghz: 7.764141, sweet_spot_v: 0.2883142, period_v: 1.8839855}
    settling: {overshoot: 0.03989, time_ns: 28.78}
    coupling_mhz: 88.32
    survey: {sweet_spot_v: 0.00102, period_v: 4.87975, polarity: 1}
    slow_settling: {overshoot: 0.00244, time_ns: 256.72}
  q9-q10:
    bias_v: 0.7553
    spectrum: {max_ghz: 7.8246568, sweet_spot_v: -0.2880879, period_v: 1.8450048}
    settling: {overshoot: 0.03805, time_ns: 30.43}
    coupling_mhz: 87.06
    survey: {sweet_spot_v: -0.00933, period_v: 4.89677, polarity: 1}
    slow_settling: {overshoot: 0.00155, time_ns: 287.88}
  q0-q4:
    bias_v: -0.7465
    spectrum: {max_ghz: 7.7987697, sweet_spot_v: 0.2936723, period_v: 1.8843932}
    settling: {overshoot: 0.038, time_ns: 31.3}
    coupling_mhz: 88.24
    survey: {sweet_spot_v: 0.0157, period_v: 4.8907, polarity: 1}
    slow_settling: {overshoot: 0.00183, time_ns: 525.36}
  q1-q5:
    bias_v: -0.7637
    spectrum: {max_ghz: 7.7819838, sweet_spot_v: 0.2913897, period_v: 1.8657545}
    settling: {overshoot: 0.03806, time_ns: 31.1}
    coupling_mhz: 89.34
    survey: {sweet_spot_v: 0.00182, period_v: 4.90183, polarity: 1}
    slow_settling: {overshoot: 0.00173, time_ns: 417.14}
  q2-q6:
    bias_v: 0.7463
    spectrum: {max_ghz: 7.8155431, sweet_spot_v: -0.2856838, period_v: 1.8511434}
    settling: {overshoot: 0.03881, time_ns: 30.35}
    coupling_mhz: 86.64
    survey: {sweet_spot_v: -0.00551, period_v: 4.87164, polarity: 1}
    slow_settling: {overshoot: 0.00138, time_ns: 340.44}
  q3-q7:
    bias_v: -0.7479
    spectrum: {max_ghz: 7.7431597, sweet_spot_v: 0.2921549, period_v: 1.9049777}
    settling: {overshoot: 0.03954, time_ns: 29.48}
    coupling_mhz: 89.5
    survey: {sweet_spot_v: 0.002, period_v: 4.88947, polarity: 1}
    slow_settling: {overshoot: 0.00287, time_ns: 314.16}
  q4-q8:
    bias_v: -0.7514
    spectrum: {max_ghz: 7.7926533, sweet_spot_v: 0.2787726, period_v: 1.829759}
    settling: {overshoot: 0.03738, time_ns: 30.35}
    coupling_mhz: 89.29
    survey: {sweet_spot_v: 0.01495, period_v: 5.02998, polarity: 1}
    slow_settling: {overshoot: 0.00237, time_ns: 232.25}
  q5-q9:
    bias_v: -0.7544
    spectrum: {max_ghz: 7.7820004, sweet_spot_v: 0.2944203, period_v: 1.8883333}
    settling: {overshoot: 0.0402, time_ns: 30.07}
    coupling_mhz: 88.88
    survey: {sweet_spot_v: 0.00256, period_v: 4.85487, polarity: 1}
    slow_settling: {overshoot: 0.00198, time_ns: 648.04}
  q6-q10:
    bias_v: 0.7477
    spectrum: {max_ghz: 7.8246307, sweet_spot_v: -0.2827681, period_v: 1.8364068}
    settling: {overshoot: 0.0369, time_ns: 30.51}
    coupling_mhz: 87.08
    survey: {sweet_spot_v: -0.00656, period_v: 4.89872, polarity: 1}
    slow_settling: {overshoot: 0.00207, time_ns: 230.21}
  q7-q11:
    bias_v: 0.7542
    spectrum: {max_ghz: 7.8739554, sweet_spot_v: -0.2840383, period_v: 1.8119306}
    settling: {overshoot: 0.03678, time_ns: 30.37}
    coupling_mhz: 86.64
    survey: {sweet_spot_v: -0.02859, period_v: 4.99377, polarity: 1}
    slow_settling: {overshoot: 0.00191, time_ns: 211.21}
