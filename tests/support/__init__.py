"""Helpers of the tests. The modules named slow_* are independent programs to check against."""

from pathlib import Path

SINCE_FORMAT_5 = {"version": 7, "rests_on_hashes": False, "counts": {}}
ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/stored"
