"""The places where xlhydro runs. Each only reads grids and writes blocks."""
