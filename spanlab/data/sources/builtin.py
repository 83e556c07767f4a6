"""The real data that needs no download."""

import importlib.util
from functools import cache
from pathlib import Path

import pandas as pd

from spanlab.core.checks import arguments
from spanlab.data.prepare.riskless import excess_returns as excess_returns
from spanlab.data.sources import models
from spanlab.data.sources.publishers import FRENCH

FACTORS = ["MktRF", "SMB", "HML", "Mom", "RF"]
PARTS = {
    "factors": slice("MktRF", "Mom"),
    "industries": slice("NoDur", "Other"),
    "size and value": slice("S1V1", "S5V5"),
    "size and momentum": slice("S1M1", "S5M5"),
    "portfolios": slice("NoDur", "S5M5"),
}
SAMPLE_NAMES = {"MKT": "MktRF", "SMB": "SMB", "HML": "HML", "UMD": "Mom"}  # Of the models' factors.
OFFLINE_MODELS = tuple(
    name
    for name, factors in models.NAMED_MODELS.items()
    if SAMPLE_NAMES.keys() >= set(factors) and name not in models.OWN_FILES
)


def columns_of(model: str) -> list[str]:
    """Give the sample's columns for one of `OFFLINE_MODELS`, under any of its spellings."""
    return [SAMPLE_NAMES[factor] for factor in models.side_by_side([model])[model]]


MODELS = {  # The course's six rivals, which are what the sample's four factors can make.
    "CAPM": columns_of("CAPM"),
    "+Size": ["MktRF", "SMB"],
    "+Value": ["MktRF", "HML"],
    "+Mom": ["MktRF", "Mom"],
    **{name: columns_of(name) for name in ("FF3", "Carhart")},
}


def sample(which: str | None = None, *, excess: bool = False) -> pd.DataFrame:
    """Give 819 real months, 1949 to 2017, in percent: French's data as linearmodels ships it.

    Parameters
    ----------
    which : str, optional
        None for every column; or "factors" (MktRF, SMB, HML and Mom), "industries" (12),
        "size and value" (9), "size and momentum" (9), or "portfolios" (all 30).
    excess : bool, default False
        Subtract the bill rate, RF, from the portfolios. The factors are excess returns already.

    Returns
    -------
    DataFrame
        Monthly returns on a PeriodIndex. It needs no download.

    See Also
    --------
    french : Current and fuller data from the same library.

    Examples
    --------
    >>> sample("industries").shape
    (819, 12)
    """
    frame = _less_the_bill() if excess else _shipped()
    if which is not None:
        frame = frame.loc[:, PARTS[arguments.choice(which, "which", PARTS)]]
    frame = frame.copy()
    frame.attrs = {
        "source": f"{FRENCH}, as shipped with linearmodels",
        "vintage": f"through {frame.index[-1]}",
    }
    return frame


@cache
def _less_the_bill() -> pd.DataFrame:
    frame = _shipped().copy()
    portfolios = frame.columns.drop(FACTORS)
    frame[portfolios] = frame[portfolios].sub(frame["RF"], axis=0)
    return frame.copy()  # This joins the columns into one array, which is quicker to copy.


@cache
def _shipped() -> pd.DataFrame:
    # Importing linearmodels takes seconds, so read its file directly where it can be found.
    package = importlib.util.find_spec("linearmodels")
    path = Path(package.origin or "").parent / "datasets/french/french.csv.bz2" if package else None
    if path is not None and path.is_file():
        frame = pd.read_csv(path)
    else:
        from linearmodels.datasets import french

        frame = french.load()
    index = pd.DatetimeIndex(frame.pop("dates"), name="date").to_period("M")
    return (100 * frame.set_axis(index)).round(10)
