"""statsmodels summaries whose text stays text in HTML, LaTeX and CSV."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import Cell, SimpleTable

from ..core.inference._inference import Inference
from ..core.measures._measure import Measure
from ..tools._text import is_plain_number
from ._latex import fitted_tabular, wrapped

# Below so many observations, summaries and correlograms point to method="sharp".
SHORT_SAMPLE = 200
_WIDTH = 78
_INDENT = "    "
_DATA_FIELDS = 4  # the first fields of a header, which describe the data
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_LATEX = str.maketrans(
    {char: "\\" + char for char in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': "''",
    }
)


def _one_line(text: str) -> str:
    """A text with spaces for its line breaks, tabs and other control characters."""
    return _CONTROLS.sub(" ", text)


def _escape(text: str, kind: str) -> str:
    """A text that "html", "latex" or "csv" shows as it is, and takes for no command."""
    if kind == "html":
        # A notebook would typeset what lies between two dollar signs in one node.
        return html.escape(text).replace("$", "<span>$</span>")
    if kind == "latex":
        return text.translate(_LATEX)
    if kind == "csv":
        text = text.strip()
        if text.startswith(("=", "+", "-", "@")) and not is_plain_number(text):
            text = "'" + text  # or a spreadsheet would take it for a formula
        if any(char in text for char in ',";'):
            text = '"' + text.replace('"', '""') + '"'
    return text


class _TextCell(Cell):
    """A cell that is escaped, and shows a shortened name whole except in plain text."""

    def format(self, width: int, output_format: str = "txt", **fmt: Any) -> str:
        kind = "csv" if fmt.get("fmt") == "csv" else output_format
        short = str(self.data)
        whole = getattr(self.data, "whole", short)
        shown = whole if kind in ("html", "latex", "csv") else short
        text = _escape(_one_line(shown), kind)
        if kind == "latex" and len(whole) > len(short):
            text = wrapped(text)
        plain = Cell(text, self.datatype, row=self.row)
        width = 0 if kind == "csv" else width
        # statsmodels' own replacements would escape the text a second time.
        return plain.format(width, output_format, **{**fmt, "replacements": {}})


class _TextSummary(Summary):
    """A summary whose notes are escaped, and whose LaTeX fits the page."""

    def _notes(self, kind: str) -> list[str]:
        """The paragraphs below the tables, each on one line and escaped."""
        unwrapped = (self.extra_txt or "").replace("\n" + _INDENT, " ")
        return [_escape(line, kind) for line in unwrapped.splitlines()]

    def as_html(self) -> str:
        tables = "\n".join(table.as_html() for table in self.tables)
        return tables + "<br/>" + "<br/>\n".join(self._notes("html"))

    def as_latex(self) -> str:
        # One block for each table, or narrow ones would stand side by side.
        tables = "\n".join(map(fitted_tabular, self.tables))
        notes = "\\par\n".join(line or "\\smallskip" for line in self._notes("latex"))
        return f"{tables}\n\n{{\\small\\raggedright\n{notes}\\par}}\n"

    def as_csv(self) -> str:
        tables = [table.as_csv() for table in self.tables]
        return "\n".join([*tables, "", *self._notes("csv")])


# A table, as the heading and the cells of each column.
Columns = list[tuple[str, Iterable[Any]]]


@dataclass(frozen=True)
class Caption:
    """What is printed around every table of a fit.

    Attributes
    ----------
    subject : str
        The series that it is about.
    nobs : int
        The number of observations.
    header : mapping
        The fields above the tables, in two columns.
    notes, advice : tuple of str
        What a reader must know about the data, and about the method.
    """

    subject: str
    nobs: int
    header: Mapping[str, str]
    notes: tuple[str, ...]
    advice: tuple[str, ...] = ()

    def summary(
        self,
        title: str,
        tables: Iterable[Columns],
        notes: Iterable[str] = (),
        conclusion: Sequence[str] = (),
    ) -> Summary:
        """The tables under the header; then the conclusion, and all notes."""
        summary = _TextSummary()
        summary.tables = [_header(title, self.header), *map(_table, tables)]
        lines = [wrap(conclusion)] if conclusion else []
        numbered = [
            f"[{i}] {note}"
            for i, note in enumerate([*notes, *self.notes, *self.advice], 1)
        ]
        if numbered:
            lines += ["\nNotes:" if lines else "Notes:", wrap(numbered)]
        summary.add_extra_txt(lines)
        return summary

    def statement(self, title: str, lines: Iterable[str]) -> str:
        """A few lines under a heading, as a repr shows them."""
        return wrap([f"{title} for {self.subject}", *lines])

    def without_method(self) -> Caption:
        """The caption of a result that is the same under every method."""
        header = dict(list(self.header.items())[:_DATA_FIELDS])
        return Caption(self.subject, self.nobs, header, self.notes)


def wrap(paragraphs: Iterable[str]) -> str:
    """Paragraphs at the summary's width, with hanging indents."""
    return "\n".join(
        textwrap.fill(
            _one_line(text), _WIDTH, subsequent_indent=_INDENT, break_on_hyphens=False
        )
        for text in paragraphs
    )


def in_units(values: Iterable[float]) -> list[str]:
    """Values of any size, to four digits or more in at most ten characters."""
    return list(map(_number, values))


def _number(value: float) -> str:
    """One value as ``in_units`` prints it."""
    size = abs(value)
    if size == 0:
        return "0"
    if size >= 1e7 or size < 1e-3:
        return f"{value:.3e}"
    for bound, decimals in (0.1, 6), (10, 4), (1e4, 3):
        if size < bound:
            return f"{value:.{decimals}f}"
    return f"{value:.1f}"


def fixed(values: Iterable[float], digits: int = 3) -> list[str]:
    """Unit-free values, all to the same decimal place."""
    # Adding zero turns a rounded -0.0 into 0.0.
    return [f"{round(value, digits) + 0.0:.{digits}f}" for value in values]


def yes_no(flags: Iterable[Any]) -> list[str]:
    """A column of verdicts."""
    return ["yes" if flag else "no" for flag in flags]


def limit_headings(alpha: float) -> tuple[str, str]:
    """'[0.025' and '0.975]', as statsmodels heads an interval."""
    return f"[{alpha / 2:.3g}", f"{1 - alpha / 2:.7g}]"


def _simple_table(rows: list[list[str]], widths: list[int], **options: Any) -> Any:
    """A statsmodels table of text cells, whose first column labels the rows."""
    style = {
        "colwidths": widths,
        "data_aligns": "r",
        "header_align": "r",
        "stubs_align": "l",
        "table_dec_below": "=",
    }
    return SimpleTable(
        [row[1:] for row in rows],
        stubs=[row[0] for row in rows],
        txt_fmt=style,
        ltx_fmt={"data_aligns": "r", "header_align": "r"},
        celltype=_TextCell,
        **options,
    )


def _header(title: str, fields: Mapping[str, str]) -> Any:
    """The fields above a summary's tables, in two halves side by side."""
    pairs = [[f"{key}:" if key else "", value] for key, value in fields.items()]
    half = len(pairs) // 2
    left = pairs[:half]
    right = [["  " + key, value] for key, value in pairs[half:]]
    widths = _spread([*zip(*left, strict=True), *zip(*right, strict=True)])
    table = _simple_table(left, widths, title=title)
    table.extend_right(_simple_table(right, widths))
    # The cells of the right half still point to the rows of their former table.
    for row in table:
        for cell in row:
            cell.row = row
    return table


def _table(columns: Columns) -> Any:
    """One table of a summary, as wide as the page."""
    # A text stays the object that it is, since a Name also carries its whole form.
    cells = [
        [heading, *(cell if isinstance(cell, str) else str(cell) for cell in values)]
        for heading, values in columns
    ]
    headings, *rows = map(list, zip(*cells, strict=True))
    table = _simple_table(rows, _spread(cells), headers=headings[1:])
    table[0][0] = _TextCell(headings[0], "stub", row=table[0])
    return table


def _spread(columns: Sequence[Sequence[str]]) -> list[int]:
    """Column widths that fill the page, as evenly as the contents allow."""
    widths = [max(map(len, column)) for column in columns]
    for _ in range(_WIDTH + 1 - sum(widths) - len(widths)):
        narrowest = min(range(1, len(widths)), key=widths.__getitem__)
        widths[narrowest] += 1
    return widths


def axis_of(inference: Inference) -> pd.Index:
    """The index of an inference's tables: lags, horizons or dates."""
    labels = inference.labels
    name = inference.measure.axis
    if isinstance(labels, range):
        return pd.RangeIndex.from_range(labels, name=name)
    if isinstance(labels, pd.Index):
        return labels.view()  # so that a caller who renames it changes no other table
    return pd.Index(labels, name=name)


def formatter(measure: Measure) -> Callable[[Iterable[float]], list[str]]:
    """What prints a measure's values."""
    return in_units if measure.in_units else fixed


def interval_columns(
    table: pd.DataFrame,
    heading: str,
    alpha: float,
    show: Callable[[Iterable[float]], list[str]] = fixed,
) -> Columns:
    """The ``estimate``, ``lower`` and ``upper`` of a table, under their headings."""
    headings = heading, *limit_headings(alpha)
    names = "estimate", "lower", "upper"
    return [
        (title, show(table[name])) for title, name in zip(headings, names, strict=True)
    ]
