"""The engines on words against release 0.5.0, in processor time. It needs the git history."""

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
