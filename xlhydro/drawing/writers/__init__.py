"""Sheets as the content of a file."""
