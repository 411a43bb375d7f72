"""LaTeX tables that fit the text block of an article, with no package but booktabs."""

import itertools
import re
from operator import itemgetter

import numpy as np
from statsmodels.iolib.table import SimpleTable

# In points: the text width of LaTeX's article class, and a bold character at 10 points.
_TEXT_WIDTH = 345
_CHARACTER = {"narrow": 3.3, "usual": 5.8, "wide": 9.0}
_PADDING = 6
_SIZES = {
    "": 10.0,
    r"\small": 9.3,
    r"\footnotesize": 8.6,
    r"\scriptsize": 8.0,
    r"\tiny": 6.9,
}
_NAME_WIDTH = 105
_LINES = 40  # of one tabular, which cannot break across pages


def wrapped(text: str) -> str:
    """A long name in a box of a fixed width, in which it runs over several lines."""
    # A line may also break after a separator, and inside a very long word.
    places = r"\\[a-z]+\{\}|(?:\\_|[./,:])(?=\S)|[^\W_]{12}(?=[^\W_]{4})"
    breakable = re.sub(places, r"\g<0>\\allowbreak{}", text)
    return rf"\parbox[t]{{{_NAME_WIDTH}pt}}{{\raggedright {breakable}\strut}}"


def fitted_tabular(table: SimpleTable) -> str:
    """A table, with less padding or in smaller type if it needs that to fit."""
    sizes = np.array([[_size(cell.data) for cell in row] for row in table])
    (widths, lines), columns = sizes.max(axis=0).T, sizes.shape[1]
    # A box is as wide in any type, and everything else shrinks with the type.
    boxes, others = _NAME_WIDTH * (lines > 1).sum(), widths[lines == 1].sum()
    spare = {s: _TEXT_WIDTH - boxes - others * pt / 10 for s, pt in _SIZES.items()}
    size = next((s for s in spare if spare[s] >= 5 * columns), r"\tiny")
    padding = float(spare[size]) / (2 * columns)
    settings = size + rf"\setlength{{\tabcolsep}}{{{max(padding, 1):.1f}pt}}" * (
        padding < _PADDING
    )
    text = table.as_latex_tabular().replace(
        "\\begin{center}", "\\begin{center}" + settings
    )
    head, rule, rest = text.partition("\\midrule\n")
    if not rule:
        return text
    body, rule, foot = rest.partition("\\bottomrule")
    rows = body.splitlines(keepends=True)
    heights = sizes[1:, :, 1].max(axis=1).cumsum()
    pages = itertools.groupby(
        zip((heights - 1) // _LINES, rows, strict=True), itemgetter(0)
    )
    blocks = ["".join(row for _, row in page) for _, page in pages]
    return "\n".join(f"{head}\\midrule\n{block}{rule}{foot}" for block in blocks)


def _size(text: str) -> tuple[float, int]:
    """A cell's width and its number of lines."""
    whole = getattr(text, "whole", text)
    if len(whole) > len(text):
        return _NAME_WIDTH, max(int(_width(whole) / _NAME_WIDTH) + 1, 2)
    return _width(text), 1


def _width(text: str) -> float:
    """About how many points a cell takes at 10 points, erring on the wide side."""
    kinds = (
        "narrow"
        if char in " .,:[]()!il"
        else "wide"
        if char.isupper() or char in "mw%&<>"
        else "usual"
        for char in text.strip()
    )
    return sum(_CHARACTER[kind] for kind in kinds)
