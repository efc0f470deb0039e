"""Many trials on one network, each a full nonlinear solve: fires and outages."""
