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
from collections.abc import Iterator
from pathlib import Path

from sm_pivotal import PivotalWarning
from sm_pivotal.report._summary import wrap

DATA = Path("notebooks", "data")
# A Python block, and the text block with its output if one follows.
BLOCK = re.compile(r"```python\n(?P<code>.*?)```\n(?:\n```text\n.*?```\n)?", re.DOTALL)


def print_warning(message: Warning, category: type, *_: object) -> None:
    """Print the package's warnings as a block's output, and others to the console."""
    text = wrap(f"{category.__name__}: {message}".splitlines())
    print(text, file=sys.stdout if issubclass(category, PivotalWarning) else sys.stderr)


def refreshed(page: str, name: str) -> str:
    """The page with the output that its blocks give now."""
    namespace = {"__name__": "example"}

    def run(block: re.Match) -> str:
        code = block["code"]
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, name, "exec"), namespace)
        lines = printed.getvalue().splitlines()
        output = "".join(f"{line.rstrip()}\n" for line in lines)
        markdown = f"```python\n{code}```\n"
        if output:
            markdown += f"\n```text\n{output}```\n"
        return markdown

    return BLOCK.sub(run, page)


@contextlib.contextmanager
def scratch_folder() -> Iterator[None]:
    """Work in a temporary folder that has a copy of the examples' data."""
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(home / Path(__file__).parents[1] / DATA, folder / DATA)
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(home)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=lambda path: Path(path).resolve())
    parser.add_argument("--update", action="store_true")
    args = parser.parse_args()
    os.environ["MPLBACKEND"] = "Agg"
    warnings.filterwarnings("error", module="example")
    warnings.simplefilter("always", PivotalWarning)
    warnings.showwarning = print_warning
    stale = 0
    for path in args.pages:
        page = path.read_text(encoding="utf-8")
        with scratch_folder():
            fresh = refreshed(page, path.name)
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
