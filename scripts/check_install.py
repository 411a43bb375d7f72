"""Install the committed package into new environments, and use it there.

wheel, sdist, git: run the README's example without the extras, and then with them.
lowest, newest: run the tests on the lowest declared, or the newest, dependencies.
"""

import argparse
import configparser
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Later releases of the tests' own packages do not work beside the lowest versions.
OLDER = "pyarrow<16", "pmdarima==2.0.4", "scikit-learn<1.6", "arch<8"
TYPED = """
import importlib.resources
assert (importlib.resources.files("sm_pivotal") / "py.typed").is_file()
"""
EXTRAS = """
import numpy as np, sm_pivotal as smp
x = np.random.default_rng(0).normal(size=(100, 3))
assert smp.fit_many(x, n_jobs=2, progress=True)["y1"].plot().axes
"""


def lowest_versions() -> list[str]:
    """Each lower bound that users' environments must meet, as a pin."""
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg")
    extras = config["options.extras_require"]
    text = config["options"]["install_requires"] + extras["plot"] + extras["parallel"]
    return [pin.replace(">=", "==") for pin in re.findall(r"\S+>=\S+", text)]


def check(kind: str, interpreter: str, tests: list[str], folder: Path) -> None:
    def run(*command: object, cwd: Path = folder) -> None:
        env = os.environ | {"MPLBACKEND": "Agg"}
        subprocess.run(list(map(str, command)), cwd=cwd, env=env, check=True)

    run("git", "clone", "--quiet", ROOT, "clone")
    run(interpreter, "-m", "venv", "env")
    python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
    install = python, "-m", "pip", "install", "--quiet"
    if kind in ("lowest", "newest"):
        pins = [*lowest_versions(), *OLDER] if kind == "lowest" else []
        run(*install, "./clone[test]", *pins)
        run(python, "-m", "pytest", "-q", *tests, cwd=folder / "clone")
        return
    # Older releases of pip need a host in a git URL.
    source = (folder / "clone").as_uri().replace("file://", "git+file://localhost")
    if kind != "git":
        run(
            sys.executable,
            "-m",
            "build",
            "-q",
            f"--{kind}",
            "--outdir",
            "dist",
            "clone",
        )
        source = next((folder / "dist").iterdir()).as_uri()
    for extras, script in ("", TYPED), ("[plot,parallel]", EXTRAS):
        run(*install, f"sm_pivotal{extras} @ {source}")
        run(python, "clone/scripts/check_examples.py", "clone/README.md")
        run(python, "-c", script)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "kinds", nargs="+", choices=["wheel", "sdist", "git", "lowest", "newest"]
    )
    parser.add_argument(
        "--python", default=sys.executable, help="the interpreter to use"
    )
    parser.add_argument(
        "--tests", nargs="+", default=[], help="the tests to run; all by default"
    )
    args = parser.parse_args()
    for kind in args.kinds:
        with tempfile.TemporaryDirectory() as folder:
            check(kind, args.python, args.tests, Path(folder))
        print(f"{kind}: works")


if __name__ == "__main__":
    main()
