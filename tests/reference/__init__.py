"""Values computed by a separate brute-force program, from the conventions in docs/games.md."""

import json
from pathlib import Path

CLASSICAL = json.loads((Path(__file__).parent / "classical.json").read_text())
QUANTUM = json.loads((Path(__file__).parent / "quantum.json").read_text())
