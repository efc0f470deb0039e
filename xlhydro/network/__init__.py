"""A supply network: its model, topology, balancing, loops and design checks."""
