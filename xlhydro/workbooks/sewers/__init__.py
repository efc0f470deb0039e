"""The workbooks of sanitary and storm sewers."""
