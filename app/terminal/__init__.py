"""Text, keys and views in a terminal."""
