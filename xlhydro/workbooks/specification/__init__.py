"""The specification and the manhole schedule, shared by every kind that builds something."""
