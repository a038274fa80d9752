"""`myofuse evaluate`: held-out trials through the same code as live use."""
