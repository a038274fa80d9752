#!/usr/bin/env python3
"""The same as `myofuse calibrate`."""

import sys

try:
    from myofuse.app.cli import main
except ImportError:  # a fresh checkout: set it up first
    from start import main

if __name__ == "__main__":
    main(["calibrate", *sys.argv[1:]])
