"""What is shown and offered, as plain values, for a window or a terminal to draw."""
