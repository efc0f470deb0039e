"""Formulas: pure functions on arrays, in SI units.

"Tkachuk 2022" is O. A. Tkachuk, Hydraulic calculations of water-supply and sewerage pipeline
systems, Rivne, 2022. The other sources are listed in docs/methods.md.
"""
