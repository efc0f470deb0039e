"""An existing network: the ageing of its pipes, the forecast, and calibration from gauges."""
