"""Longitudinal profiles over their table bands."""
