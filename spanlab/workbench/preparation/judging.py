"""Hold a study's data to the library's rules, knowing what its files and its options say."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from spanlab.core.advice import Advice, Argument, Function, advise
from spanlab.core.checks import plausibility
from spanlab.core.checks.meaning import levels, rates, timing, units
from spanlab.core.checks.meaning.columns import Columns
from spanlab.core.messages import quoted, warn
from spanlab.data.prepare.joining import between
from spanlab.workbench.preparation.reading import Read
from spanlab.workbench.study.description import Study

if TYPE_CHECKING:
    from spanlab.workbench.preparation.prepared import Prepared

# What a study asks for where a program would call one of these. None: the next argument does it.
OPTIONS = {
    "drop_filled_rows": Argument("drop_filled", True),
    "returns_from_prices": Argument("prices", True),
    "excess_returns": Argument("riskless"),
    "shift_dates": None,
}


def in_a_studys_terms(message: str) -> str:
    """Name a study's own options in advice that names the library's functions."""
    if not isinstance(message, Advice):
        return message
    pieces, kept = iter(message.pieces), []
    for piece in pieces:
        if not isinstance(piece, Function) or piece.name not in OPTIONS:
            kept.append(piece)
        elif option := OPTIONS[piece.name]:
            kept.append(option)
        else:
            next(pieces)  # The word that joins the function to its argument.
    return advise(*kept)


def settles(study: Study, doubt: str) -> bool:
    """Tell whether a doubt only asks how the rate is quoted, which the study has said."""
    asks = isinstance(doubt, Advice) and Argument("annual", True) in doubt.pieces
    return asks and study.annual is False


def judge_file(file: Read, study: Study) -> None:
    """Refuse a table in which only some columns can be the assets, and warn of other symptoms."""
    if file.source is None:
        return
    members = [name for each in study.models.values() for name in each]
    named = [*study.assets, *study.factors, *study.benchmark, *members]
    unnamed = file.frame.drop(columns=named, errors="ignore")
    if "columns" not in file.source.options and (mixed := _mixture(file, unnamed)):
        raise ValueError(
            advise(
                f"{file.name}: {mixed}, so no verdict is given. Name the columns to use, with ",
                Argument("columns"),
                ". If they are prices, also use ",
                Argument("prices", True),
                ".",
            )
        )
    if file.holds == "prices":  # They are judged as they are turned into returns.
        return
    try:
        frame = file.frame[between(file.frame.index, study.start, study.end)]
    except ValueError:  # It is raised again, and better placed, when the sample is cut.
        return
    columns = Columns(frame)
    in_percent = np.full(frame.shape[1], file.has_a_known_unit and file.holds == "percent")
    for doubt in (
        *plausibility.symptoms_of_values(columns, in_percent, np.zeros_like(in_percent)),
        *timing.repeated_rows(columns),
    ):
        warn(f"{file.name}: " + doubt)


def judge_together(data: "Prepared") -> None:
    """Warn of what shows only beside other tables: a unit, a shift, or a raw benchmark."""
    table, others = data.table.value.loc[data.block.value.index], data.roles.others
    assets = [name for name in data.roles.assets if name in data.block.value]
    known = {name for file in data.used if file.has_a_known_unit for name in file.frame}
    everything = table[[*assets, *others]]
    doubts = list(
        units.decimals_beside_percent(Columns(everything), everything.columns.isin(known))
    )
    if assets and others:
        doubts += timing.leads_and_lags(Columns(table[assets]), Columns(table[others]))
    if assets and data.rate is not None:
        unfunded = [n for n in others if n not in (*data.invested, *data.roles.public)]
        beside = [n for file in data.used if {*file.frame} & {*assets} for n in file.frame]
        doubts += rates.raw_among_factors(table[unfunded], table[assets], beside)
    for doubt in doubts:
        warn(doubt)


def _mixture(file: Read, frame: pd.DataFrame) -> str | None:
    if not frame.shape[1]:
        return None
    if file.holds == "prices":
        return levels.like_quotes(frame)
    found = np.isin(levels.kinds_of(frame.to_numpy()), [levels.PRICE, levels.VOLUME])
    if found.any() and file.source is not None and file.source.prices is None:
        return f"{quoted(frame.columns[found])} look like levels or volumes, not returns"
    return None
