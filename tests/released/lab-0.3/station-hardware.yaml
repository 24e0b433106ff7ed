# The rack, with real instruments. It has never been tried on hardware.
# To use it, put in your addresses, wiring and limits, and save it as station.yaml.
# Then run `labserver check`. The AWGs, the LO and the digitiser are locked to an external 10 MHz.
#
# Under init, $name is an instrument listed higher up.
instruments:
  drive_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A
    address: TCPIP0::drive-awg.invalid::INSTR
  control_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::control-awg.invalid::INSTR
  readout_lo:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::readout-lo.invalid::INSTR
  jpa_pump:
    type: qcodes.instrument_drivers.Keysight.KeysightN5183B
    address: TCPIP0::jpa-pump.invalid::INSTR
  jpa_bias:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::jpa-bias.invalid::INSTR
  bias_q1:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q1.invalid::INSTR
  bias_q2:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q2.invalid::INSTR
  bias_q3:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q3.invalid::INSTR
  bias_q4:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q4.invalid::INSTR
  bias_q5:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q5.invalid::INSTR
  bias_q6:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q6.invalid::INSTR
  alazar:
    type: drivers.alazar.ATS9360
  digitiser:
    type: drivers.alazar.AlazarDigitiser
    init: {card: $alazar, record_samples: 640}

  # The parts that the rack is made of. There may be more DriveLines, and no Switches or JPA.
  # When there is no work, a DC bias stays (at_rest: hold) or is ramped down (at_rest: zero).
  drive:
    type: drivers.lines.DriveLines
    init:
      awg: $drive_awg
      channels: {XY1: 1, XY2: 2}
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  switches:
    type: drivers.lines.Switches
    init:
      awg: $control_awg
      gates:
        Q1: {channel: 7, marker: 1}
        Q2: {channel: 7, marker: 2}
        Q3: {channel: 7, marker: 3}
        Q4: {channel: 7, marker: 4}
        Q5: {channel: 8, marker: 1}
        Q6: {channel: 8, marker: 2}
  flux:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg
      channels: {Q1: 1, Q2: 2, Q3: 3, Q4: 4, Q5: 5, Q6: 6}
      sources: {Q1: $bias_q1, Q2: $bias_q2, Q3: $bias_q3, Q4: $bias_q4, Q5: $bias_q5, Q6: $bias_q6}
      ramp: {limit_v: 2.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
  readout:
    type: drivers.readout.JpaReadout
    init:
      awg: $control_awg
      i_channel: 7
      q_channel: 8
      trigger: {awg: $control_awg, channel: 8, marker: 4}
      lo: $readout_lo
      lo_dbm: 13
      pump: $jpa_pump
      max_pump_dbm: 10
      bias_source: $jpa_bias
      ramp: {limit_v: 2.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
      digitiser: $digitiser
