"""numba kernels on arrays. Internal: nothing here is part of the public API."""
