# The rack, with real instruments. It has never been tried on hardware.
# To use it, put in your addresses, wiring and limits, and save it as station.yaml.
# Then run `labserver check`. The AWGs, the LO and the digitiser are locked to an external 10 MHz.
#
# Under init, $name is an instrument listed higher up.
instruments:
  drive_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A
    address: TCPIP0::drive-awg.invalid::INSTR
  drive_awg_2: {type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A, address: 
      TCPIP0::drive-awg-2.invalid::INSTR}
  drive_awg_3: {type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A, address: 
      TCPIP0::drive-awg-3.invalid::INSTR}
  drive_awg_4: {type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A, address: 
      TCPIP0::drive-awg-4.invalid::INSTR}
  drive_awg_5: {type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A, address: 
      TCPIP0::drive-awg-5.invalid::INSTR}
  drive_awg_6: {type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A, address: 
      TCPIP0::drive-awg-6.invalid::INSTR}
  control_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::control-awg.invalid::INSTR
  control_awg_2: {type: qcodes.instrument_drivers.tektronix.TektronixAWG5208, address: 
      TCPIP0::control-awg-2.invalid::INSTR}
  control_awg_3: {type: qcodes.instrument_drivers.tektronix.TektronixAWG5208, address: 
      TCPIP0::control-awg-3.invalid::INSTR}
  control_awg_4: {type: qcodes.instrument_drivers.tektronix.TektronixAWG5208, address: 
      TCPIP0::control-awg-4.invalid::INSTR}
  control_awg_5: {type: qcodes.instrument_drivers.tektronix.TektronixAWG5208, address: 
      TCPIP0::control-awg-5.invalid::INSTR}
  readout_lo:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::readout-lo.invalid::INSTR
  bias_q0: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q0.invalid::INSTR}
  bias_q1: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q1.invalid::INSTR}
  bias_q2: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q2.invalid::INSTR}
  bias_q3: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q3.invalid::INSTR}
  bias_q4: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q4.invalid::INSTR}
  bias_q5: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q5.invalid::INSTR}
  bias_q6: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q6.invalid::INSTR}
  bias_q7: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q7.invalid::INSTR}
  bias_q8: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q8.invalid::INSTR}
  bias_q9: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q9.invalid::INSTR}
  bias_q10: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q10.invalid::INSTR}
  bias_q11: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q11.invalid::INSTR}
  bias_q0_to_q1: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q0-to-q1.invalid::INSTR}
  bias_q2_to_q3: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q2-to-q3.invalid::INSTR}
  bias_q4_to_q5: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q4-to-q5.invalid::INSTR}
  bias_q6_to_q7: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q6-to-q7.invalid::INSTR}
  bias_q8_to_q9: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q8-to-q9.invalid::INSTR}
  bias_q10_to_q11: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: 
      TCPIP0::bias-q10-to-q11.invalid::INSTR}
  bias_q1_to_q2: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q1-to-q2.invalid::INSTR}
  bias_q5_to_q6: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q5-to-q6.invalid::INSTR}
  bias_q9_to_q10: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: 
      TCPIP0::bias-q9-to-q10.invalid::INSTR}
  bias_q0_to_q4: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q0-to-q4.invalid::INSTR}
  bias_q1_to_q5: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q1-to-q5.invalid::INSTR}
  bias_q2_to_q6: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q2-to-q6.invalid::INSTR}
  bias_q3_to_q7: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q3-to-q7.invalid::INSTR}
  bias_q4_to_q8: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q4-to-q8.invalid::INSTR}
  bias_q5_to_q9: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: TCPIP0::bias-q5-to-q9.invalid::INSTR}
  bias_q6_to_q10: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: 
      TCPIP0::bias-q6-to-q10.invalid::INSTR}
  bias_q7_to_q11: {type: qcodes.instrument_drivers.yokogawa.YokogawaGS200, address: 
      TCPIP0::bias-q7-to-q11.invalid::INSTR}
  alazar_b:
    type: drivers.alazar.ATS9360
    init: {system_id: 2}
  alazar_c:
    type: drivers.alazar.ATS9360
    init: {system_id: 3}
  alazar:
    type: drivers.alazar.ATS9360
  digitiser_b:
    type: drivers.alazar.AlazarDigitiser
    init: {card: $alazar_b, record_samples: 640}
  digitiser_c:
    type: drivers.alazar.AlazarDigitiser
    init: {card: $alazar_c, record_samples: 640}
  digitiser:
    type: drivers.alazar.AlazarDigitiser
    init: {card: $alazar, record_samples: 640}

  # The parts that the rack is made of. There may be more DriveLines, and no Switches or JPA.
  # When there is no work, a DC bias stays (at_rest: hold) or is ramped down (at_rest: zero).
  drive:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg
      channels: {XY_q0: 1, XY_q1: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  drive_2:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg_2
      channels: {XY_q2: 1, XY_q3: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  drive_3:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg_3
      channels: {XY_q4: 1, XY_q5: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  drive_4:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg_4
      channels: {XY_q6: 1, XY_q7: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  drive_5:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg_5
      channels: {XY_q8: 1, XY_q9: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  drive_6:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg_6
      channels: {XY_q10: 1, XY_q11: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  flux:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg
      channels: {q0: 5, q1: 6}
      sources: {q0: $bias_q0, q1: $bias_q1}
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  follower_2:
    type: drivers.lines.FollowingAwg
    init:
      awg: $control_awg_2
      trigger: {awg: $control_awg, channel: 8, marker: 2}
      delay_ns: 2000
  flux_2:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg_2
      channels: {q2: 1, q3: 2, q4: 3, q5: 4, q6: 5, q7: 6, q8: 7, q9: 8}
      sources: {q2: $bias_q2, q3: $bias_q3, q4: $bias_q4, q5: $bias_q5, q6: $bias_q6, q7: $bias_q7, q8: $bias_q8, q9: 
          $bias_q9}
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  follower_3:
    type: drivers.lines.FollowingAwg
    init:
      awg: $control_awg_3
      trigger: {awg: $control_awg, channel: 8, marker: 2}
      delay_ns: 2000
  flux_3:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg_3
      channels: {q10: 1, q11: 2, q0-q1: 3, q2-q3: 4, q4-q5: 5, q6-q7: 6, q8-q9: 7, q10-q11: 8}
      sources: {q10: $bias_q10, q11: $bias_q11, q0-q1: $bias_q0_to_q1, q2-q3: $bias_q2_to_q3, q4-q5: $bias_q4_to_q5, 
          q6-q7: $bias_q6_to_q7, q8-q9: $bias_q8_to_q9, q10-q11: $bias_q10_to_q11}
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  follower_4:
    type: drivers.lines.FollowingAwg
    init:
      awg: $control_awg_4
      trigger: {awg: $control_awg, channel: 8, marker: 2}
      delay_ns: 2000
  flux_4:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg_4
      channels: {q1-q2: 1, q5-q6: 2, q9-q10: 3, q0-q4: 4, q1-q5: 5, q2-q6: 6, q3-q7: 7, q4-q8: 8}
      sources: {q1-q2: $bias_q1_to_q2, q5-q6: $bias_q5_to_q6, q9-q10: $bias_q9_to_q10, q0-q4: $bias_q0_to_q4, q1-q5: 
          $bias_q1_to_q5, q2-q6: $bias_q2_to_q6, q3-q7: $bias_q3_to_q7, q4-q8: $bias_q4_to_q8}
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  follower_5:
    type: drivers.lines.FollowingAwg
    init:
      awg: $control_awg_5
      trigger: {awg: $control_awg, channel: 8, marker: 2}
      delay_ns: 2000
  flux_5:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg_5
      channels: {q5-q9: 1, q6-q10: 2, q7-q11: 3}
      sources: {q5-q9: $bias_q5_to_q9, q6-q10: $bias_q6_to_q10, q7-q11: $bias_q7_to_q11}
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  readout:
    type: drivers.readout.Readout
    init:
      awg: $control_awg
      i_channel: 7
      q_channel: 8
      trigger: {awg: $control_awg, channel: 8, marker: 4}
      lo: $readout_lo
      lo_dbm: 13
      digitiser: $digitiser
  readout_b:
    type: drivers.readout.FurtherReadout
    init:
      awg: $control_awg
      i_channel: 1
      q_channel: 2
      trigger: {awg: $control_awg, channel: 8, marker: 4}
      lo: $readout_lo
      lo_dbm: 13
      digitiser: $digitiser_b
      feed_line: b
  readout_c:
    type: drivers.readout.FurtherReadout
    init:
      awg: $control_awg
      i_channel: 3
      q_channel: 4
      trigger: {awg: $control_awg, channel: 8, marker: 4}
      lo: $readout_lo
      lo_dbm: 13
      digitiser: $digitiser_c
      feed_line: c
