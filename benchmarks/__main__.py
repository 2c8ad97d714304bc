"""The figures of docs/performance.md: `python -m benchmarks [PART...]`, or `make bench` for all."""

import importlib
import sys

PARTS = (
    "tables",
    "exact",
    "classical",
    "processes",
    "reach",
    "words",
    "rates",
    "growth",
    "release",
    "searches",
    "toolkit",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {unknown.pop()}; choose from: {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(f"benchmarks.{part}").main()
        sys.stdout.flush()
