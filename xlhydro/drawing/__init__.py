"""Schemes and profiles as geometry on paper, and the files that are written from it."""
