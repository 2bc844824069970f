# Where do the stray signals in an anechoic chamber come from? A scanner moves one probe through the quiet zone along
# three level cuts, at 10 GHz, and needs no phase reference. "North" is the chamber's axis, towards the source.
# The site is made up, and scan.log is simulated. readings.csv is what `fringewatch record` makes of it.
site: chamber
frequencyHz: 10000000000

# The probe's stops, 7 mm apart: just under a quarter of a wavelength, so that there are no aliases.
lines:
  - { id: a, from: [0, -0.1085], step: [0, 0.007], count: 32 }
  - { id: b, from: [-0.093961, -0.05425], step: [0.006062, 0.0035], count: 32 }
  - { id: c, from: [-0.093961, 0.05425], step: [0.006062, -0.0035], count: 32 }

# The source is seen at a slant on purpose. Were it square on to the scan's plane, every stray signal's mirror image
# would be in sight too, and power alone could not choose between them.
anchor: { kind: strongest, azimuthDeg: 0, elevationDeg: 30 }

sources:
  # The scanner adds a line to its log at each stop.
  - kind: tail
    path: scan.log
    columns: [time, port, power, coupler]
    # The source drifts by a decibel as it warms up, as much as the weaker stray signal's ripple. A coupler on its
    # output is read with each stop, and takes the drift out.
    reference: { port: coupler, levelDbm: -10 }

# A scan comes to an end, which is no fault.
alerts: { ignore: { types: [silent] } }
