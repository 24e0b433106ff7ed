# The rack, simulated: the stock QCoDeS drivers talk to instruments inside this process.
# station-hardware.yaml is the same rack with real instruments.
#
# Under init, $name is an instrument listed higher up, and ./file is beside this file.
instruments:
  simulator:
    type: drivers.simulated.Simulator
    init: {chip_file: ./chip.yaml}

  drive_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG70002A
    address: TCPIP0::drive-awg::INSTR
    init: {visalib: "@simulated"}
  control_awg:
    type: qcodes.instrument_drivers.tektronix.TektronixAWG5208
    address: TCPIP0::control-awg::INSTR
    init: {visalib: "@simulated"}
  readout_lo:
    type: qcodes.instrument_drivers.rohde_schwarz.RohdeSchwarzSGS100A
    address: TCPIP0::readout-lo::INSTR
    init: {visalib: "@simulated"}
  jpa_pump:
    type: qcodes.instrument_drivers.Keysight.KeysightN5183B
    address: TCPIP0::jpa-pump::INSTR
    init: {visalib: "@simulated"}
  jpa_bias:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::jpa-bias::INSTR
    init: {visalib: "@simulated"}
  bias_q1:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q1::INSTR
    init: {visalib: "@simulated"}
  bias_q2:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q2::INSTR
    init: {visalib: "@simulated"}
  bias_q3:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q3::INSTR
    init: {visalib: "@simulated"}
  bias_q4:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q4::INSTR
    init: {visalib: "@simulated"}
  bias_q5:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q5::INSTR
    init: {visalib: "@simulated"}
  bias_q6:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q6::INSTR
    init: {visalib: "@simulated"}
  digitiser:
    type: drivers.simulated.IntegratingDigitiser
    init: {simulator: $simulator, record_samples: 640}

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
      ramp: {limit_v: 2.0, step_v: 0.05, rate_v_per_s: 1000, at_rest: hold}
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
      ramp: {limit_v: 2.0, step_v: 0.05, rate_v_per_s: 1000, at_rest: hold}
      digitiser: $digitiser
