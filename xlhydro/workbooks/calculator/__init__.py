"""The calculator template: live formulas, saved with their values."""
