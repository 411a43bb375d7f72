"""LaTeX tables that fit the text block of an article, with no package but booktabs."""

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
_ROWS = 40  # of one tabular, which cannot break across pages


def fitted_tabular(table: SimpleTable) -> str:
    """A table, with less padding or in smaller type if it needs that to fit."""
    cells = [[_width(str(cell.data)) for cell in row] for row in table]
    content, columns = sum(map(max, zip(*cells, strict=True))), len(cells[0])
    size = next(
        (
            s
            for s, points in _SIZES.items()
            if content * points / 10 + 5 * columns <= _TEXT_WIDTH
        ),
        r"\tiny",
    )
    padding = (_TEXT_WIDTH - content * _SIZES[size] / 10) / (2 * columns)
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
    blocks = ["".join(rows[i : i + _ROWS]) for i in range(0, len(rows), _ROWS)]
    return "\n".join(f"{head}\\midrule\n{block}{rule}{foot}" for block in blocks)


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
