"""The network workbook: nodes and pipes in, flows and levels out."""
