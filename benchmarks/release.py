"""The engines on words against release 0.5.0, in processor time. It needs the git history.

Where the time of the slower ones goes, by py-spy for the audits, and by timers or cProfile for the
others:

- The classical birthday search: half is searching containers, nearly all in the 100 branches in
  which an answer is the root, since those go on to the end. 11% checks the cost, and 9% the
  formulas at other sizes.
- state-recovery: 27% bounding the norms of dropped terms, 15% canonical forms, 33% the rest of the
  engine, 17% building the circuit in Cirq, 8% reading it. About 40 small terms have a core, and
  each later step is played anew for each.
- The quantum audit: 32% its longest run, 30% the other growth runs, 22% the library, 12% the
  search. Across those, 65% is the engine, 10% reading circuits and 9% building them. No function
  has more than 8% to itself.
- The classical audit, apart from its growth: 46% the search, 34% the library on words, 16%
  sampling. That of the repair: 47% the search, 28% sampling, 23% the library on words.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

RELEASE, ROOT = "8e91e97", Path(__file__).parents[1]
TARGETS = {
    "parity": 20,
    "quantum-birthday": 20,
    "classical-birthday": 20,
    "state-recovery": 5,
    "cost-2251": 5,
    "audit-quantum": 5,
    "audit-classical": 3,
    "audit-classical-repaired": 3,
}


def measured(*arguments: str, installed: Path | None = None) -> Any:
    """What `waits.py` prints in a process of its own, with this checkout or another install."""
    environment = os.environ | ({"PYTHONPATH": str(installed)} if installed else {})
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "waits.py"), *arguments]
    return json.loads(subprocess.check_output(command, env=environment))


def install_release(folder: Path) -> Path:
    archive, installed = folder / "release.tar", folder / "installed"
    subprocess.run(
        ["git", "archive", "--prefix=source/", "-o", archive, RELEASE], cwd=ROOT, check=True
    )
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", installed, archive], check=True)
    return installed


def main() -> None:
    with TemporaryDirectory() as folder:
        installed = install_release(Path(folder))
        for name, target in TARGETS.items():
            old, new = measured(name, installed=installed), measured(name)
            speed = old["seconds"] / new["seconds"]
            same = "the same result" if old["result"] == new["result"] else "ANOTHER RESULT"
            print(
                f"{name}: {speed:.1f} times as fast, {'met' if speed >= target else 'missed'} "
                f"against {target}; {old['seconds']:.1f} s and {old['GiB']:.1f} GiB, now "
                f"{new['seconds']:.1f} s and {new['GiB']:.1f} GiB; {same}",
                flush=True,
            )
