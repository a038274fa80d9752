"""Run these from the checkout, as `python -m benchmarks.NAME`, with the test extra installed."""

import os
from pathlib import Path

# Before anything loads liblsl or BLAS, and for every child process.
os.environ.setdefault("LSLAPICFG", str(Path(__file__).parents[1] / "tests/lsl_api.cfg"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
