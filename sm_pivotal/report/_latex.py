"""LaTeX tables that fit the text block of an article, with no package but booktabs."""

import re
from collections import defaultdict

import numpy as np
from statsmodels.iolib.table import SimpleTable

from ..core._typing import Array

# All lengths are in points.
_TEXT_WIDTH = 345  # of LaTeX's article class
# The width of a bold character in type of 10 points.
_CHARACTER = {"narrow": 3.3, "usual": 5.8, "wide": 9.0}
_PADDING = 6  # LaTeX's default, on either side of a column
# For each size of type, the width of a text that is 10 points wide in the normal size.
_SIZES = {
    "": 10.0,
    r"\small": 9.3,
    r"\footnotesize": 8.6,
    r"\scriptsize": 8.0,
    r"\tiny": 6.9,
}
_NAME_WIDTH = 105  # of the box in which a long name is wrapped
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
    widths, lines = sizes.max(axis=0).T
    settings = _type_and_padding(widths, lines > 1)
    text = table.as_latex_tabular()
    text = text.replace("\\begin{center}", "\\begin{center}" + settings)
    row_heights = sizes[1:, :, 1].max(axis=1)  # in lines, below the headings
    return _split_into_pages(text, row_heights)


def _type_and_padding(widths: Array, boxed: Array) -> str:
    """The commands for the largest type, and the most padding, at which columns fit.

    ``widths`` are those in the normal type, and ``boxed`` marks the wrapped columns.
    """
    # A box is as wide in any type, and everything else shrinks with the type.
    beside_boxes = _TEXT_WIDTH - _NAME_WIDTH * boxed.sum()
    text_width = widths[~boxed].sum()
    spare = {
        size: beside_boxes - text_width * points / 10 for size, points in _SIZES.items()
    }
    size = next((size for size in spare if spare[size] >= 5 * len(widths)), r"\tiny")
    padding = float(spare[size]) / (2 * len(widths))
    if padding >= _PADDING:
        return size
    return size + rf"\setlength{{\tabcolsep}}{{{max(padding, 1):.1f}pt}}"


def _split_into_pages(tabular: str, row_heights: Array) -> str:
    """A long tabular as several, each of which repeats the headings and fits a page."""
    head, middle_rule, rest = tabular.partition("\\midrule\n")
    if not middle_rule:
        return tabular
    body, bottom_rule, foot = rest.partition("\\bottomrule")
    pages = (row_heights.cumsum() - 1) // _LINES
    rows_by_page = defaultdict(list)
    for page, row in zip(pages, body.splitlines(keepends=True), strict=True):
        rows_by_page[page].append(row)
    return "\n".join(
        head + middle_rule + "".join(rows) + bottom_rule + foot
        for rows in rows_by_page.values()
    )


def _size(text: str) -> tuple[float, int]:
    """A cell's width and its number of lines."""
    whole = getattr(text, "whole", text)
    if len(whole) > len(text):  # a shortened name is set whole, in a box
        return _NAME_WIDTH, max(int(_width(whole) / _NAME_WIDTH) + 1, 2)
    return _width(text), 1


def _width(text: str) -> float:
    """About how many points a cell takes at 10 points, erring on the wide side."""
    return sum(map(_character_width, text.strip()))


def _character_width(char: str) -> float:
    """About how many points a character takes."""
    if char in " .,:[]()!il":
        return _CHARACTER["narrow"]
    if char.isupper() or char in "mw%&<>":
        return _CHARACTER["wide"]
    return _CHARACTER["usual"]
