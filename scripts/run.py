"""Run the example or the tests in a virtual environment, which is made if need be.

    python scripts/run.py example
    python scripts/run.py test [pytest's arguments]

The tests run on all cores; -n 0 runs them in one process.
The environment is .venv in the checkout, or the folder that SM_PIVOTAL_VENV names.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TASKS = {
    "example": (".", ["scripts/sunspots.py"]),
    "test": (".[test]", ["-m", "pytest", "-n", "auto", "--dist", "worksteal"]),
}


def prepare(requirement: str) -> Path:
    """The environment's Python, with the requirement installed from this checkout."""
    folder = ROOT / os.environ.get("SM_PIVOTAL_VENV", ".venv")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    state = f"{ROOT}{requirement}".encode() + (ROOT / "setup.cfg").read_bytes()
    stamp = folder / f"installed-{hashlib.sha256(state).hexdigest()[:16]}"
    if not stamp.exists():
        print(f"Installing {requirement} into {folder} ...", file=sys.stderr)
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        install = [str(python), "-m", "pip", "install", "--quiet", "-e", requirement]
        done = subprocess.run(install, cwd=ROOT, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"The installation failed:\n{done.stdout}{done.stderr}")
        stamp.touch()
    return python


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    requirement, command = TASKS[sys.argv[1]]
    python = prepare(requirement)
    # The tests run on every core, so threads within each process would only compete.
    env = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **os.environ}
    sys.exit(subprocess.call([str(python), *command, *sys.argv[2:]], cwd=ROOT, env=env))


if __name__ == "__main__":
    main()
