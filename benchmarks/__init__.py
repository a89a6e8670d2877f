"""Speed and memory. Each module here has `rows()`; `python -m benchmarks [NAME...]` runs them."""

import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The benchmarks share the tests' sandbox for ROS processes, and their way to the public data.
sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
