"""The calculation note as a Word file."""
