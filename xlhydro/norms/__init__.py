"""Code tables and pipe catalogues: data files that name their sources, and typed look-ups."""
