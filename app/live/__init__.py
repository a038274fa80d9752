"""A run that publishes commands: its start and end, its controls, and what it hands to a display."""
