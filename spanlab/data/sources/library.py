"""Load a public series by name, in percent."""

import os
import re
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from spanlab.core.messages import listing, near_matches, warn
from spanlab.data.checksum import checksum
from spanlab.data.read.reader import read_returns
from spanlab.data.sources import download
from spanlab.data.sources.download import DataUnavailable, plain
from spanlab.data.sources.publishers import FRENCH_FILES, SOURCES, Source, french_source

Folder: TypeAlias = str | os.PathLike[str] | None


def french(name: str, *, table: int | str | None = None, folder: Folder = None) -> pd.DataFrame:
    """Load a file of the Kenneth R. French Data Library, in percent.

    It is sought in the folders of SPANLAB_DATA, then in the cache, and is downloaded last.
    `frame.attrs` gives its source and its vintage.

    Parameters
    ----------
    name : str
        The file's name with no ending, such as "12_Industry_Portfolios".
    table : int or str, optional
        As in `read_returns`. The first table holds monthly, value-weighted returns.
    folder : path, optional
        Read from this folder alone, which is how another vintage is chosen.

    Returns
    -------
    DataFrame
        The table, under French's column names, with NaN for his missing-value codes.

    Raises
    ------
    DataUnavailable
        If the file is not on this machine and cannot be downloaded. It says what to put where.

    See Also
    --------
    sample : Some of French's series, with no download.
    factor_models : The factors of a named model.

    Examples
    --------
    >>> list(french("F-F_Research_Data_Factors"))  # doctest: +SKIP
    ['Mkt-RF', 'SMB', 'HML', 'RF']
    """
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w\-. ]*", name):
        raise ValueError(
            f"{name!r} is not the name of one of French's files. {near_matches(name, FRENCH_FILES)}"
        )
    name = re.sub(r"(?i)(_csv)?\.(csv|zip|txt)$", "", name)
    known = {plain(each): each for each in FRENCH_FILES}.get(plain(name))
    try:
        return _load(french_source(known or name), table, folder)
    except DataUnavailable as error:
        if known:
            raise
        raise UnknownName(
            f"'{name}' is not a name that spanlab knows. {near_matches(name, FRENCH_FILES)} {error}"
        ) from None


class UnknownName(DataUnavailable, ValueError):
    """A name that is neither in our list nor to be found."""


def series(name: str, *, folder: Folder = None) -> pd.DataFrame:
    """Load a public file from a publisher other than French, in percent.

    Parameters
    ----------
    name : str
        A name in `sources()`, such as "q-factors" or "liquidity".
    folder : path, optional
        Read from this folder alone, which is how another vintage is chosen.

    Returns
    -------
    DataFrame
        The columns that `sources()` lists for it. `attrs` gives its source and its vintage.

    Raises
    ------
    DataUnavailable
        If the file is not on this machine and cannot be downloaded. It says what to put where.

    See Also
    --------
    sources : The names, with their publishers and addresses.
    french : A file of French's library.

    Examples
    --------
    >>> list(series("q-factors"))  # doctest: +SKIP
    ['RF', 'MKT', 'ME', 'IA', 'ROE', 'EG']
    """
    by_plain_name = {plain(each): source for each, source in SOURCES.items()}
    if plain(str(name)) not in by_plain_name:
        raise ValueError(f"There is no source '{name}'. {near_matches(name, SOURCES)}")
    return _load(by_plain_name[plain(name)], None, folder)


def sources() -> pd.DataFrame:
    """List every public file that the papers use: its publisher, its unit and its address.

    Returns
    -------
    DataFrame
        A row for each file. One that spanlab cannot download has "by hand" for its address.

    See Also
    --------
    french, series : Load one of them.
    fetch : Download one of them.

    Examples
    --------
    >>> sources().loc["liquidity", "published in"]
    'decimal'
    """
    rows = {
        name: (
            source.publisher,
            source.units,
            ", ".join(source.columns or ["all"]),
            source.url or "by hand",
        )
        for name, source in _all_sources().items()
    }
    return pd.DataFrame.from_dict(
        rows, "index", columns=["publisher", "published in", "columns", "address"]
    )


def fetch(name: str, *, refresh: bool = False) -> Path:
    """Find a public file on this machine, or else download it.

    Parameters
    ----------
    name : str
        A name in `sources()`, or that of any of French's files.
    refresh : bool, default False
        Download it again. The new copy replaces the cached one only if it can be read.

    Returns
    -------
    Path
        Where the file is.

    Raises
    ------
    DataUnavailable
        If a download is needed and fails. It says what to put where.

    See Also
    --------
    cache_folder : Where downloads are kept.

    Examples
    --------
    >>> fetch("12_Industry_Portfolios", refresh=True).name  # doctest: +SKIP
    '12_Industry_Portfolios_CSV.zip'
    """
    source = {plain(each): source for each, source in _all_sources().items()}.get(plain(name))
    if source is None:
        french(name)
        source = french_source(name)
    return _downloaded(source) if refresh else _located(source, None)


def _all_sources() -> dict[str, Source]:
    return {name: french_source(name) for name in FRENCH_FILES} | SOURCES


def _load(source: Source, table: int | str | None, folder: Folder) -> pd.DataFrame:
    path = _located(source, folder)
    frame = _read(path, source, table)
    if doubt := frame.attrs.pop("doubt", None):
        frame.attrs["notes"] = (*frame.attrs.get("notes", ()), warn(doubt))
    frame.attrs["source"] = f"{source.publisher}, {path.name}"
    return frame


def _located(source: Source, folder: Folder) -> Path:
    for each in download.data_folders() if folder is None else [Path(folder).expanduser()]:
        if copies := download.copies_in(each, source):
            return copies[0] if len(copies) == 1 else _latest(copies, source)
    if folder is not None:
        raise DataUnavailable(
            f"{folder} has no file named {source.files[0]}. Get it from {source.publisher}."
        )
    if copies := download.copies_in(download.cache_folder(), source):
        try:
            return _latest(copies, source)
        except ValueError as error:
            return _downloaded(source, f"The cached copy is damaged ({error}) ")
    return _downloaded(source)


def _latest(copies: list[Path], source: Source) -> Path:
    """Of the copies that can be read, take the one whose data end last; of equals, the first."""
    ends, errors = {}, []
    for path in copies:
        try:
            ends[path] = str(_read(path, source, None).index[-1])
        except ValueError as error:
            errors.append(error)
    if not ends:
        raise errors[0]
    return max(ends, key=ends.__getitem__)


def _downloaded(source: Source, why: str = "") -> Path:
    return download.download(source, lambda path: _read(path, source, None), why)


def _read(path: Path, source: Source, table: int | str | None) -> pd.DataFrame:
    frame = _remembered(path.resolve(), checksum(path), source.units, table, source.repeats).copy()
    if source.columns is None:
        return frame
    theirs = {plain(column): column for column in frame.columns}
    chosen = {}
    for ours, spellings in source.columns.items():
        found = [theirs[plain(each)] for each in spellings if plain(each) in theirs]
        if not found:
            raise ValueError(
                f"{path.name} has no column '{spellings[0]}'. "
                f"{near_matches(spellings[0], frame.columns)}"
            )
        chosen[found[0]] = ours
    frame = frame[list(chosen)].rename(columns=chosen)
    if source.units == "decimal" and frame.abs().median().max() > 25:
        raise ValueError(
            f"{path.name} looks like percent, but {source.publisher} gives decimals. Divide "
            "it by 100."
        )
    return frame.loc[frame.first_valid_index() : frame.last_valid_index()]


@lru_cache(maxsize=32)
def _remembered(
    path: Path, version: str, units: str, table: int | str | None, repeats: bool
) -> pd.DataFrame:
    """A workbook takes a second to read, so keep it until the file changes."""
    if not repeats:
        return read_returns(path, table=table, units=units)
    earlier, later = (
        read_returns(path, table=table, units=units, repeated=keep) for keep in ("first", "last")
    )
    if len(twice := later.compare(earlier).index):
        later.attrs["doubt"] = (
            f"{path.name} lists {listing(twice)} twice, with different numbers. The later row is "
            "used; end the sample before that date to avoid the doubt."
        )
    return later
