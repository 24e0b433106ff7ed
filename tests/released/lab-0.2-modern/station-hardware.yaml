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
  bias_q0:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q0.invalid::INSTR
  bias_q1:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q1.invalid::INSTR
  bias_q2:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q2.invalid::INSTR
  bias_q3:
    type: qcodes.instrument_drivers.yokogawa.YokogawaGS200
    address: TCPIP0::bias-q3.invalid::INSTR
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
      channels:
        XY1: 1
        XY2: 2
      trigger: {awg: $control_awg, channel: 8, marker: 3}
  switches:
    type: drivers.lines.Switches
    init:
      awg: $control_awg
      gates:
        q0:
          channel: 7
          marker: 1
        q1:
          channel: 7
          marker: 2
        q2:
          channel: 7
          marker: 3
        q3:
          channel: 7
          marker: 4
  flux:
    type: drivers.lines.FluxLines
    init:
      awg: $control_awg
      channels:
        q0: 1
        q1: 2
        q2: 3
        q3: 4
      sources:
        q0: $bias_q0
        q1: $bias_q1
        q2: $bias_q2
        q3: $bias_q3
      ramp: {limit_v: 3.0, step_v: 0.002, rate_v_per_s: 0.05, at_rest: hold}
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
