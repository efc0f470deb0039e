"""Writing a solved network or sewer as the layers of a GIS file."""
