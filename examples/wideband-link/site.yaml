# A 6 GHz link of 4 km, whose 30 MHz channel is read at 16 frequencies on each of 12 antennas.
# The site is made up, and readings.csv is simulated.
site: wideband-link

# The band resolves 10 m of excess path. Its 2 MHz steps repeat every 150 m, so a reflector is placed only
# because the site says that no path is more than 70 m longer than the direct one.
band:
  longestExcessM: 70
  frequenciesHz:
    [
      5985e6,
      5987e6,
      5989e6,
      5991e6,
      5993e6,
      5995e6,
      5997e6,
      5999e6,
      6001e6,
      6003e6,
      6005e6,
      6007e6,
      6009e6,
      6011e6,
      6013e6,
      6015e6,
    ]

# So few ports would not do at one frequency.
ports: ports.csv

# With the range, each reflection's bearing and excess path place its reflector.
anchor: { kind: strongest, azimuthDeg: 75, elevationDeg: 1, rangeM: 4 km }

# `fringewatch run` plays the recording.
sources:
  - { kind: file, path: readings.csv, sweepsPerSecond: 2 }
