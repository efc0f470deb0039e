"""Writing a sewer design as an input file of SWMM 5."""
