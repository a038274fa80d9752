"""Practice tasks. They are driven by decisions alone, and draw through `Screen`."""
