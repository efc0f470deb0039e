"""Gravity sewers: sizes, slopes and levels of a tree of pipes (Tkachuk 2022, section 5.3)."""
