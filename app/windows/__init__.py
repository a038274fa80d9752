"""The Qt windows. No other code imports Qt."""
