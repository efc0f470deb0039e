"""Plans from CAD and GIS files, as the nodes and pipes of a new workbook."""
