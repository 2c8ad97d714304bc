"""Helpers of the tests. The modules named slow_* are independent programs to check against."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/stored"
