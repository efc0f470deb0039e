"""The sheet Verification, which recalculates the results in plain spreadsheet formulas."""
