"""The one door for data: every public function checks and aligns its frames here.

Nothing in this module changes the caller's data. Errors say what is wrong, where, and what to do.
"""

import calendar
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from spanlab.core import dates
from spanlab.core.advice import Argument, Function, advise
from spanlab.core.checks import foreign, layout
from spanlab.core.checks.plausibility import warn_if_not_returns
from spanlab.core.messages import counted, near_matches, quoted, warn
from spanlab.core.types import Data, Indices, Labels, Matrix

COLLINEAR = 1e-11  # A correlation matrix with an eigenvalue this small has no useful inverse.
KNOWN_FACTS = ("units", "made_from")  # What a frame's attrs can say to settle a doubt.


def checked(
    inputs: Mapping[str, Data], *, blocks: bool = False, bills: bool = False
) -> list[pd.DataFrame]:
    """Turn the named inputs into finite float frames on one index, in the order given.

    Set `blocks` for a method that treats neighbouring rows as neighbouring periods, and `bills`
    for one in which a riskless asset has a place.
    """
    frames = aligned(inputs)
    for name, frame in zip(inputs, frames, strict=True):
        require_finite(frame, name)
    warn_if_not_returns(dict(zip(inputs, frames, strict=True)), bills=bills)
    if blocks:
        warn_of_gaps(frames[0].index)
    return frames


def as_frame(data: Data, name: str, *, copy: bool = True) -> pd.DataFrame:
    """Copy one input into a frame of floats, with unique labels and its dates in order.

    Without `copy` the frame may share the caller's numbers, and must then only be read.
    """
    data = foreign.as_pandas(data)
    if isinstance(data, pd.Series):
        data = data.to_frame(name if data.name is None else data.name)
    if not isinstance(data, pd.DataFrame):
        data = pd.DataFrame(as_array(data, name, dimensions=(1, 2)))
    if 0 in data.shape:
        raise ValueError(f"{name} is empty: it has {len(data)} rows and {data.shape[1]} columns.")
    require_unique(data.columns, f"among the columns of {name}")
    index, cells = dates.as_periods(data.index), data.to_numpy()
    if not dates.is_dated(index):
        layout.require_wide(data, cells[0], name)
    elif not index.is_unique:
        layout.require_few_repeats(dates.as_dates(data.index), name)
    if cells.dtype.kind in "fiu":
        values = cells.astype(float, copy=copy)
    else:
        require_numbers(data, name)
        values = data.to_numpy(dtype=float, na_value=np.nan, copy=True)
    frame = pd.DataFrame(values, index=index, columns=data.columns, copy=False)
    frame.attrs.update({fact: data.attrs[fact] for fact in KNOWN_FACTS if fact in data.attrs})
    if not dates.is_dated(index):
        return frame
    if frame.index.hasnans:
        row = frame.index.isna().argmax()
        raise ValueError(f"Row {row} of {name} has no date. Give it one, or drop it.")
    require_unique(frame.index, f"among the dates of {name}")
    if dates.are_midnights_in_utc(data.index):
        warn(
            f"The dates of {name}, such as {data.index[0]}, look like local midnights written in "
            "UTC, so each is taken as the next day. To settle it, give them their own time zone "
            "with tz_convert, or none with tz_localize(None)."
        )
    return frame if frame.index.is_monotonic_increasing else frame.sort_index()


def as_array(data: object, name: str, *, dimensions: Sequence[int]) -> Matrix:
    """Copy anything array-like into floats; masked entries become NaN."""
    values: Matrix | None
    try:
        if np.iscomplexobj(data):  # type: ignore[arg-type]
            raise TypeError
        values = np.ma.array(data, dtype=float, copy=True).filled(np.nan)
    except (TypeError, ValueError):
        values = None
    if values is None or values.ndim == 0:
        hint = advise(" Read a file with ", Function("read_returns"), " first.")
        raise TypeError(
            f"{name} must be a frame or a rectangular array of real numbers, "
            f"which this {type(data).__name__} is not." + (hint if isinstance(data, str) else "")
        )
    if values.ndim not in dimensions:
        allowed = " or ".join(map(str, dimensions))
        raise ValueError(f"{name} must have {allowed} axes, but its shape is {values.shape}.")
    return np.asarray(values)


def aligned(inputs: Mapping[str, Data]) -> list[pd.DataFrame]:
    """Cut the inputs to the periods that they share. A plain array is matched row by row."""
    inputs = {name: foreign.as_pandas(data) for name, data in inputs.items()}
    frames = {name: as_frame(data, name) for name, data in inputs.items()}
    labelled = [name for name, data in inputs.items() if isinstance(data, pd.DataFrame | pd.Series)]
    leader = labelled[0] if labelled else next(iter(frames))
    index = frames[leader].index
    for name in frames.keys() - labelled:
        if len(frames[name]) != len(index):
            raise ValueError(
                f"{name} has {len(frames[name])} rows and {leader} has {len(index)}. "
                "Give them the same rows, or put both on a date index so that they can be aligned."
            )
        # The array follows the rows as the caller gave them, which may be newest first.
        given = inputs[leader]
        if isinstance(given, pd.DataFrame | pd.Series):
            frames[name].index = dates.as_periods(given.index)
    for name in labelled[1:]:
        frames[name].index = on_same_periods(index, frames[name].index, leader, name)
        index = shared_periods(index, frames[name].index, leader, name)
    return [frame if frame.index.equals(index) else frame.loc[index] for frame in frames.values()]


def shared_periods(left: pd.Index, right: pd.Index, left_name: str, right_name: str) -> pd.Index:
    """Find the periods in both indexes, or say why the two cannot be matched."""
    if left.equals(right):
        return left
    if not (dates.is_dated(left) and dates.is_dated(right)):
        raise ValueError(
            f"{left_name} ({len(left)} rows from {dates.spell(left[0])}) and {right_name} "
            f"({len(right)} rows from {dates.spell(right[0])}) have unrelated indexes. "
            "Put both on a date index, or pass .to_numpy() to match them row by row."
        )
    require_same_frequency(left, right, left_name, right_name)
    shared = left[left.isin(right)]
    if shared.empty:
        raise ValueError(
            f"{left_name} covers {dates.Span.of(left)} and {right_name} covers "
            f"{dates.Span.of(right)}: they do not overlap. Choose data with dates in common."
        )
    either = left.union(right)
    lost = either[(either > shared[0]) & (either < shared[-1]) & ~either.isin(shared)]
    if len(lost):
        doubt = (
            f"Only one of {left_name} and {right_name} has {counted(len(lost), 'date')} inside "
            f"their common span, first {dates.spell(lost[0])}. Such rows are left out."
        )
        if dates.frequency(left) == "daily":
            doubt += advise(
                " If one market was closed, the next rows cover different days. To compound each "
                "table from one shared date to the next, use ",
                Function("on_shared_dates"),
                " first.",
            )
        warn(doubt)
    return shared


def require_same_frequency(
    left: pd.Index, right: pd.Index, left_name: str, right_name: str
) -> None:
    if dates.frequency(left) != dates.frequency(right):
        differ = (
            f"{left_name} is {dates.frequency(left)} and {right_name} is "
            f"{dates.frequency(right)}. Compound the finer one to the coarser frequency first, "
        )
        raise ValueError(advise(differ, "with ", Function("compound"), "."))


def on_same_periods(left: pd.Index, right: pd.Index, left_name: str, right_name: str) -> pd.Index:
    """Label the periods of `right` as `left` does. Refuse those that end in other months."""
    if not (isinstance(left, pd.PeriodIndex) and isinstance(right, pd.PeriodIndex)):
        return on_same_weeks(left, right, left_name, right_name)
    ours, theirs = left.freqstr, right.freqstr
    if ours == theirs or ours[0] != theirs[0]:
        return right
    if dates.last_months(ours) == dates.last_months(theirs):
        return right.asfreq(ours)
    raise ValueError(
        advise(
            f"{left_name} has {dates.period_ends(ours)}, and {right_name} has "
            f"{dates.period_ends(theirs)}, so no row covers the same months in both. Start from "
            "monthly returns for one of them, and compound those to the other's ends, as with ",
            Argument("frequency", ours),
            ".",
        )
    )


def on_same_weeks(left: pd.Index, right: pd.Index, left_name: str, right_name: str) -> pd.Index:
    """Give each weekly date of `right` the date that `left` has in the same week."""
    both_dates = isinstance(left, pd.DatetimeIndex) and isinstance(right, pd.DatetimeIndex)
    if not both_dates or left.equals(right):
        return right
    if not dates.frequency(left) == dates.frequency(right) == "weekly":
        return right
    ours, theirs = pd.Index(dates.weeks(left)), pd.Index(dates.weeks(right))
    days = [dates.usual_weekday(left), dates.usual_weekday(right)]
    weekdays = (
        f"{left_name} is dated on {calendar.day_name[days[0]]}s and {right_name} on "
        f"{calendar.day_name[days[1]]}s"
    )
    if not (ours.is_unique and theirs.is_unique):
        if days[0] == days[1]:
            return right
        raise ValueError(
            f"{weekdays}, and a week has two rows, so they cannot be aligned by week. "
            "Date both on the same weekday."
        )
    if days[0] != days[1] and min(days) < 4:  # Friday, Saturday and Sunday close the same week.
        warn(
            f"{weekdays}. They are aligned by week, Monday to Sunday. That is right only if both "
            "measure the same days, as when one names a week by its start and one by its end."
        )
    match = ours.get_indexer(theirs)
    return right.where(match < 0, left[match])


def require_unique(labels: pd.Index, where: str) -> None:
    if not labels.is_unique:
        twice = map(dates.spell, labels[labels.duplicated()].unique())
        raise ValueError(f"{quoted(twice)} is used twice {where}. Rename or drop one.")


def require_numbers(frame: pd.DataFrame, name: str) -> None:
    for position, dtype in enumerate(frame.dtypes.to_numpy()):
        if dtype.kind in "fiu":
            continue
        content = pd.api.types.infer_dtype(frame.iloc[:, position])
        if content not in ("floating", "integer", "mixed-integer-float", "decimal"):
            is_date = content.startswith(("date", "period"))
            raise TypeError(
                f"Column '{frame.columns[position]}' of {name} holds "
                f"{'dates' if is_date else 'text or other values'}, not numbers. "
                + ("Make it the index with set_index." if is_date else "Convert or drop it.")
            )


def require_finite(frame: pd.DataFrame, name: str) -> None:
    finite = np.isfinite(frame.to_numpy())
    if not finite.all():
        bad = ~finite
        row, column = np.argwhere(bad)[0]
        what = "a missing value (NaN)" if np.isnan(frame.iloc[row, column]) else "an infinity"
        raise ValueError(
            advise(
                f"Column '{frame.columns[column]}' of {name} has {what} at "
                f"{dates.place(frame.index, row)} ({counted(int(bad.sum()), 'bad value')} in "
                "all). Choose dates or columns without them, as ",
                Function("balance"),
                " does; a method never drops or fills values.",
            )
        )


def require_one_column(frame: pd.DataFrame, name: str) -> None:
    if frame.shape[1] != 1:
        raise ValueError(f"{name} must be one column, not {frame.shape[1]}.")


def require_rows(n_periods: int, needed: int, what: str, way_out: str) -> None:
    """Refuse a sample too short for its width. `what` describes the width, such as 'N = 75'."""
    if n_periods < needed:
        raise ValueError(
            f"T = {counted(n_periods, 'period')} are too few for {what}: "
            f"at least {needed} are needed. " + way_out
        )


def require_independent(
    values: Matrix, labels: Sequence[Hashable], name: str, *, centre: bool = True
) -> None:
    """Refuse columns whose covariance matrix has no inverse, naming those to blame.

    Without `centre` the matrix is of raw second moments, as in a regression with no intercept.
    """
    spread = values - values.mean(axis=0) if centre else values
    products = spread.T @ spread
    size = np.sqrt(products.diagonal())
    flat = size <= 1e-12 * np.abs(values[0]) * np.sqrt(len(values))
    if flat.any():
        raise ValueError(
            f"Column {quoted(labels[i] for i in np.flatnonzero(flat).tolist())} of {name} is "
            "constant, "
            "so the covariance matrix has no inverse. Drop it."
        )
    if blamed := collinear_columns(products, labels, COLLINEAR):
        raise ValueError(
            f"Columns {quoted(blamed)} of {name} are duplicates or collinear, "
            "so the covariance matrix has no inverse. Drop one of them."
        )


def collinear_columns(
    covariance: Matrix, labels: Sequence[Hashable], tolerance: float
) -> list[Hashable]:
    """Name the columns of the most nearly constant mixture, if its variance is below tolerance."""
    size = np.sqrt(covariance.diagonal())
    correlation = covariance / np.outer(size, size)
    if np.linalg.eigvalsh(correlation)[0] > tolerance:
        return []
    mixture = np.abs(np.linalg.eigh(correlation)[1][:, 0])
    return [labels[i] for i in np.flatnonzero(mixture > 0.02 * mixture.max()).tolist()]


def regression_inputs(
    returns: Data, factors: Data, name: str = "factors", way_out: str = ""
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Check test assets and regressors for a test that inverts the residual covariance."""
    assets, regressors = checked({"returns": returns, name: factors})
    n_assets, n_factors = assets.shape[1], regressors.shape[1]
    width = f"N = {n_assets} test assets and K = {n_factors} {name}"
    way_out = way_out or "Use a longer sample or fewer assets."
    require_rows(len(assets), n_assets + n_factors + 1, width, way_out)
    both = np.hstack([assets.to_numpy(), regressors.to_numpy()])
    require_independent(both, [*assets.columns, *regressors.columns], f"returns and {name}")
    return assets, regressors


def positions(wanted: Labels, columns: pd.Index, name: str) -> Indices:
    """Find one label, or several, among the columns."""
    if isinstance(wanted, pd.DataFrame):
        raise TypeError(f"{name} takes column labels, not a frame. Join the frames and name them.")
    single = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    place = {label: position for position, label in enumerate(columns.tolist())}
    if isinstance(wanted, tuple) and wanted in place:
        single = True
    labels: list[Hashable] = [wanted] if single else list(wanted)  # type: ignore[arg-type,list-item]
    if not labels:
        raise ValueError(f"{name} is empty. Name at least one column.")
    for label in labels:
        if not isinstance(label, Hashable) or label not in place:
            hint = near_matches(label, columns)
            raise ValueError(f"{name} names '{label}', which is not a column. {hint}")
    if len(set(labels)) < len(labels):
        require_unique(pd.Index(labels), f"in {name}")
    return np.array([place[label] for label in labels], dtype=np.int64)


def warn_of_gaps(index: pd.Index) -> None:
    if gap := dates.first_gap(index):
        warn(
            f"The dates have a gap between {gap[0]} and {gap[1]}. Blocks of rows will "
            "join periods that were not neighbours; use an unbroken span if you can."
        )
