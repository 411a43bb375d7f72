"""Run the Python blocks of Markdown pages, and check the output that they show.

A page's blocks share their names. A text block that follows one directly is what
it prints, the package's warnings included; --update rewrites those.
"""

import argparse
import contextlib
import difflib
import io
import os
import re
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from sm_pivotal import PivotalWarning
from sm_pivotal.report._summary import wrap

DATA = Path("notebooks", "data")
BLOCK = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```\n)?", re.DOTALL)


def print_warning(message: Warning, category: type, *_: object) -> None:
    """Ours are part of a block's output, and any others go to the console."""
    text = wrap(f"{category.__name__}: {message}".splitlines())
    print(text, file=sys.stdout if issubclass(category, PivotalWarning) else sys.stderr)


def refreshed(page: str, name: str) -> str:
    """The page with the output that its blocks give now."""
    names = {"__name__": "example"}

    def run(block: re.Match) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(block[1], name, "exec"), names)
        lines = "".join(
            f"{line.rstrip()}\n" for line in printed.getvalue().splitlines()
        )
        return f"```python\n{block[1]}```\n" + (
            f"\n```text\n{lines}```\n" if lines else ""
        )

    return BLOCK.sub(run, page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=lambda path: Path(path).resolve())
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    os.environ["MPLBACKEND"] = "Agg"
    warnings.filterwarnings("error", module="example")
    warnings.simplefilter("always", PivotalWarning)
    warnings.showwarning = print_warning
    home, stale = Path.cwd(), 0
    for path in args.pages:
        page = path.read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(home / Path(__file__).parents[1] / DATA, folder / DATA)
            os.chdir(folder)
            try:
                fresh = refreshed(page, path.name)
            finally:
                os.chdir(home)
        if args.update:
            path.write_text(fresh, encoding="utf-8")
        elif fresh != page:
            stale += 1
            lines = difflib.unified_diff(
                page.splitlines(), fresh.splitlines(), path.name, "now", lineterm=""
            )
            print(*lines, sep="\n")
    print(f"The examples of {len(args.pages)} pages ran; {stale} show other output.")
    sys.exit(bool(stale))


if __name__ == "__main__":
    main()
