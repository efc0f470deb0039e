"""From a host's grids to checked tables and a model, and from results back to blocks of cells."""
