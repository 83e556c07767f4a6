"""Find out how a page of text is laid out: its separator, and the column that holds the dates."""

import csv
import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from spanlab.data.read.formats.decoding import Page
from spanlab.data.read.tables.long import IDENTIFIER
from spanlab.data.read.values.numbers import is_value
from spanlab.data.read.values.spellings import DATE, DAY_NUMBER, IS_DATE, SURE_DATE_NAMES, YEAR

SEPARATORS = ("\t", ";", ",", "|", " ")  # A space stands for any run of spaces.
LINES_SEARCHED = 2_000  # For the first dated rows.
VOTES = 60
PERIOD_NAME = re.compile(r"(?i)f?year|yr|month|quarter|period|time|trd(mnt|dt)")


class Layout(NamedTuple):
    separator: str
    date_column: int
    has_day_numbers: bool = False


def fields(line: str, separator: str) -> list[str]:
    """Split one line, with quotes respected and padding removed."""
    if separator == " ":
        pattern = rf'"([^"]*)"|({DATE}(?!\S)|\S+)'
        return [quoted or bare for quoted, bare in re.findall(pattern, line)]
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]


def date_and_values(line: str, layout: Layout) -> tuple[str, list[str]]:
    """Split a line into its date cell and its other filled cells."""
    cells = fields(line, layout.separator) + [""] * (layout.date_column + 1)
    return cells.pop(layout.date_column), [cell for cell in cells if cell]


def find_layout(page: Page) -> Layout | None:
    """Let the first dated lines vote on the separator and on the column of the dates."""
    votes: Counter[tuple[str, int]] = Counter()
    headers: dict[str, list[str]] = {}
    counting = set()
    for match, _ in zip(re.finditer(r".+", page.text), range(LINES_SEARCHED), strict=False):
        line = match[0][:2_000]
        for separator in "\t" if page.is_sheet else SEPARATORS:
            if separator not in line:
                continue
            cells = fields(line, separator)
            if votes.total() < 3 and _is_header(cells):
                headers[separator] = cells
                continue
            header = headers.get(separator, [])
            is_aligned = separator != " " or len(header) == len(cells)  # Prose may say "date".
            named = _named_dates(tuple(header)) if is_aligned else []
            place = _date_place(cells, named)
            if place is not None and _has_numbers(cells[:place] + cells[place + 1 :], separator):
                votes[separator, place] += 1
                if place in named and _is_count(cells[place]):
                    counting.add((separator, place))
                break
        if votes.total() >= VOTES:
            break
    if not votes:
        return None
    winner = votes.most_common(1)[0][0]
    return Layout(*winner, has_day_numbers=winner in counting)


def _is_header(cells: list[str]) -> bool:
    """A line such as 'Start date,1/31/2018' names a date, but is no header."""
    has_date = any(IS_DATE.fullmatch(cell) and not _is_bare(cell) for cell in cells[:3])
    return len(cells) > 1 and not has_date and bool(_named_dates(tuple(cells)))


@lru_cache(maxsize=8)
def _named_dates(cells: tuple[str, ...]) -> list[int]:
    """Find the columns that a header calls dates, the surest first."""
    names = [*SURE_DATE_NAMES, *[PERIOD_NAME] * any(map(IDENTIFIER.fullmatch, cells[:3]))]
    return [place for name in names for place, cell in enumerate(cells) if name.fullmatch(cell)]


def _date_place(cells: list[str], named: list[int]) -> int | None:
    """An identifier or a price can pass for a date, so a name or a plain date outranks it."""
    named = [place for place in named if place < len(cells)]
    for place in named:
        if IS_DATE.fullmatch(cells[place]):
            return place
    first = None
    for place, cell in enumerate(cells):
        if first is not None and place > first + 4:
            break
        if IS_DATE.fullmatch(cell):
            follows_id = first is not None and len(cells[first]) == 5 and place == first + 1
            if not _is_bare(cell) or (follows_id and len(cell) in (6, 8) and cell.isdigit()):
                return place
            first = place if first is None else first
    return next((place for place in named if _is_count(cells[place])), first)


def _is_bare(date: str) -> bool:
    return date.replace(".", "", 1).isdigit()


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(DAY_NUMBER, cell)) and not re.fullmatch(rf"{YEAR}(\.\d+)?", cell)


def _has_numbers(cells: list[str], separator: str) -> bool:
    values = (is_value(cell) for cell in cells if cell)
    return any(values) if separator != " " else 2 * sum(values) >= max(len(cells), 1)
