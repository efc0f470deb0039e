"""The town workbook: the whole design of a supply, from population to pump head."""
