"""Find the tables in a page of text: the runs of lines that have a date in the same column."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from spanlab.data.read.formats import stored
from spanlab.data.read.formats.decoding import Page
from spanlab.data.read.tables.layout import (
    LINES_SEARCHED,
    VOTES,
    Layout,
    date_and_values,
    fields,
    find_layout,
)
from spanlab.data.read.tables.undated import Line, Search, Undated, is_row, names_a_statistic
from spanlab.data.read.values.numbers import is_value
from spanlab.data.read.values.spellings import DATE, DAY_NUMBER, FLAG


class Run(NamedTuple):
    """Neighbouring dated lines, and the number of the first, counting from 1."""

    line: int
    text: str


@dataclass
class Block:
    """One table: the lines above it, and its rows, which blank lines or notes may interrupt."""

    page: Page
    layout: Layout
    above: list[str]
    runs: list[Run]
    is_first: bool
    undated: list[Undated] = field(default_factory=list)
    sequel: int | None = None  # The line of a next table, if its dates carry on from these.
    typed: pd.DataFrame | None = None  # The cells, where the file stores them typed.

    @property
    def first_row(self) -> tuple[str, list[str]]:
        return _first_row(self.runs[0].text, self.layout)

    @property
    def search(self) -> Search:
        return Search(self.layout, self.first_row[1], self.above)

    @property
    def lines(self) -> list[int]:
        if self.typed is not None:
            return (self.typed.index + len(self.above) + 1).tolist()
        return [run.line + row for run in self.runs for row in range(run.text.count("\n") + 1)]

    @property
    def title(self) -> str:
        """The sheet's name and the short paragraph over the header."""
        lines = [" ".join(filter(None, fields(line, self.layout.separator))) for line in self.above]
        text = "\n".join(lines).rstrip().rpartition("\n")[0]
        paragraph = (text if self.is_first else text.rstrip()).split("\n\n")[-1]
        adjacent = not paragraph.endswith("\n") and paragraph.count("\n") < 7
        return " ".join(f"{self.page.title} {paragraph if adjacent else ''}".split())


def find_blocks(page: Page) -> Iterator[Block]:
    """Yield the page's tables in order."""
    if page.stored is not None:
        yield from _stored_block(page, page.stored)
        return
    layout = find_layout(page)
    if layout is None:
        return
    block = None
    gap: list[Line] = []
    for line, text, is_dated in _stretches(page.text, layout):
        if not is_dated or _is_stray(text, layout, block):
            gap += list(enumerate(text.split("\n"), line))
            continue
        above, run = _whole_lines([each for _, each in gap]), Run(line, text)
        if block is not None and _continues(block, above, run):
            block.runs.append(run)
            block.undated += block.search.within(gap)
        else:
            if block is not None:
                block.undated += block.search.below(gap, is_last=False)
                block.sequel = line if _carries_on(block, run) else None
                yield block
                if not _has_header(above, run, layout):
                    above += block.above[-1:]
            block = Block(page, layout, above, [run], is_first=block is None)
            block.undated += block.search.above(gap, block.is_first)
        gap = []
    if block is not None:
        block.undated += block.search.below(gap, is_last=True)
        yield block


def _stored_block(page: Page, table: pd.DataFrame) -> Iterator[Block]:
    """A typed table needs no search. Its fullest rows, as text, show where the dates are."""
    corner = table.iloc[:LINES_SEARCHED, :200]
    fullest = corner.iloc[np.argsort(-corner.count(axis=1).to_numpy(), kind="stable")[:VOTES]]
    layout = find_layout(page._replace(text=f"{page.text}\n{stored.as_text(fullest)}"))
    if layout is None:
        return
    above, cells = page.text.split("\n"), table.set_axis(range(table.shape[1]), axis=1)
    codes, distinct = pd.factorize(cells[layout.date_column])
    labels = [*(str(each).removesuffix(".0") for each in distinct.tolist()), ""]
    date = re.compile(_date_pattern(layout))
    is_dated = np.array([bool(date.fullmatch(label)) for label in labels])[codes]
    undated = []
    if not is_dated.all():
        has_numbers = cells.drop(columns=layout.date_column).select_dtypes("number").count(axis=1)
        for row in np.flatnonzero(~is_dated & (has_numbers > 0)).tolist():
            label = labels[codes[row]]
            undated.append(Undated(row + len(above) + 1, label, names_a_statistic(label)))
        cells = cells[is_dated]
    if len(cells):
        ends = stored.as_text(cells.iloc[[0, -1], : layout.date_column + 1])
        runs = [Run(int(cells.index[0]) + len(above) + 1, ends)]
        yield Block(page, layout, above, runs, is_first=True, undated=undated, typed=cells)


def _date_pattern(layout: Layout) -> str:
    return f"(?:{DATE}|{DAY_NUMBER})" if layout.has_day_numbers else DATE


def _stretches(text: str, layout: Layout) -> Iterator[tuple[int, str, bool]]:
    """Cut the text into runs of dated lines and single other lines, each with its line number."""
    date = _date_pattern(layout)
    if layout.separator == " ":
        start = rf'[ \t]*(?:\S+[ \t]+){{{layout.date_column}}}"?{date}"?(?!\S)'
    else:
        mark = re.escape(layout.separator)
        cell = rf'(?:"[^"\n]*"|[^{mark}\n]*){mark}'
        quick = r"\d{8}|\d{4}-\d\d-\d\d"
        before = rf"(?:{cell}){{{layout.date_column}}}" if layout.date_column else ""
        start = rf'{before}(?:(?:{quick}){mark}| *(?:{quick}|"? *{date} *"?) *(?![^{mark}\n]))'
    text, done, line = "\n" + text, 0, 1
    for other in re.finditer(rf"\n(?!{start})(.*)", text):
        if other.start() > done:
            yield line, text[done + 1 : other.start()], True
            line += text.count("\n", done, other.start())
        yield line, other[1], False
        done, line = other.end(), line + 1
    if done < len(text):
        yield line, text[done + 1 :], True


def _whole_lines(lines: list[str]) -> list[str]:
    """Join a header whose quoted names hold line breaks, as a spreadsheet's wrapped cells do."""
    odd = [place for place, line in enumerate(lines) if line.count('"') % 2]
    if len(odd) < 2 or odd[-1] != len(lines) - 1:
        return lines
    return [*lines[: odd[-2]], " ".join(lines[odd[-2] :])]


def _first_row(text: str, layout: Layout) -> tuple[str, list[str]]:
    end = text.find("\n")
    return date_and_values(text if end < 0 else text[:end], layout)


def _is_stray(text: str, layout: Layout, block: Block | None) -> bool:
    """Tell a title or footer that happens to hold a date from a row of the table."""
    if "\n" in text:
        return False
    date, cells = date_and_values(text, layout)
    if any(map(is_value, cells)):
        return False
    if block is None or _shape(date) != _shape(block.first_row[0]):
        return True
    is_remark = len(cells) == 1 and " " in cells[0]
    return is_remark or 0 < len(cells) < len(block.first_row[1])


def _shape(date: str) -> int:
    """The number of digits in a date that has nothing else; 0 for any other."""
    digits = re.fullmatch(rf"(\d+){FLAG}", date)
    return len(digits[1]) if digits else 0


def _has_header(above: list[str], run: Run, layout: Layout) -> bool:
    n_values = len(_first_row(run.text, layout)[1])
    lines = [cells for line in above if (cells := date_and_values(line, layout))[0] or cells[1]]
    if not lines or is_row(*lines[-1]):
        return False
    return len(lines[-1][1]) + (layout.separator == " ") >= max(n_values, 1)


def _continues(block: Block, above: list[str], run: Run) -> bool:
    """Rows carry on a table unless a new header, or a change to or from years, comes between."""
    date, earlier = _first_row(run.text, block.layout)[0], block.first_row[0]
    if (_shape(date) == 4) != (_shape(earlier) == 4) and not block.layout.has_day_numbers:
        return False
    texts = [line for line in above if any(fields(line, block.layout.separator))]
    is_new = _key(run, block.layout) != _key(block.runs[0], block.layout)
    if not _has_header(above, run, block.layout):
        return not texts or is_new
    is_repeated = texts == block.above[-1:]  # As on each page of a printed table.
    return is_repeated and is_new and (_shape(date) == _shape(earlier) or not date.isdigit())


def _key(run: Run, layout: Layout) -> list[str]:
    """What tells a first row from another: its date and, in a long table, its name."""
    cells = fields(run.text[:2_000].partition("\n")[0], layout.separator)
    words = [cell for cell in cells[layout.date_column + 1 : 10] if not is_value(cell)]
    return cells[: layout.date_column + 1] + words


def _carries_on(block: Block, run: Run) -> bool:
    """Whether the next table has dates of the same kind, which this one lacks."""
    ends = run.text.partition("\n")[0], run.text.rpartition("\n")[2]
    dates = [date_and_values(line, block.layout)[0] for line in ends]
    forms = {
        (_shape(each), re.sub(r"[^\W_Qq]+", "0", each)) for each in (dates[0], block.first_row[0])
    }
    return len(forms) == 1 and not any(date in own.text for date in dates for own in block.runs)
