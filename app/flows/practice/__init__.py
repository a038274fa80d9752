"""Practice tasks. They are driven by decisions alone."""
