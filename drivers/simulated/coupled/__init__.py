"""Chips with couplers, and shots of many qubits: each small part gives a map, from the samples.

    links, tuning     each pair with its coupler: its levels under slow flux, its map under fast
    pulses            each qubit's map under a drive
    events            all of a shot's maps, at their times
    grouping, steps   who is entangled with whom, and what each group goes through
    density, jumps    a small group's density matrix; a large one's states, shot by shot

A qubit's levels are the dressed ones, in the frame that turns with them.
"""
