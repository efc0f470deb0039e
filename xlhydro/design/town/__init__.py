"""A town's supply, from population to pump head. Equations are Tkachuk and Shadura's, 2010."""
