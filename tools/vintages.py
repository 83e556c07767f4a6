"""Tell whether the publishers' files at hand are those behind the stored figures.

Publishers revise their histories, so on other files a checked value is no fault of the code.
After storing new figures, record the files with `python -m tools.vintages`.
"""

import hashlib
import json
import warnings
from functools import cache
from pathlib import Path

from spanlab import datasets
from spanlab.data.checksum import checksum
from spanlab.data.sources.publishers import FRENCH_FILES

RECORD = Path(__file__).parents[1] / "tests/vintages.json"


def fingerprint(name: str) -> str:
    """Hash a source's numbers, so that it is the same file zipped or saved again."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        frame = datasets.french(name) if name in FRENCH_FILES else datasets.series(name)
    values = frame.to_numpy().round(5) + 0.0
    digest = hashlib.sha256(frame.isna().to_numpy().tobytes() + values[values == values].tobytes())
    return f"{frame.index[0]} to {frame.index[-1]}, {digest.hexdigest()[:12]}"


def file_sum(name: str) -> str:
    """Hash a source's file. One that is the same to the byte need not be read."""
    return checksum(datasets.fetch(name))[:12]


def recorded() -> dict[str, list[str]]:
    """Give each source's `fingerprint` and `file_sum`, from when the figures were stored."""
    return json.loads(RECORD.read_text(encoding="utf-8"))


@cache
def obstacles() -> tuple[list[str], list[str]]:
    """Say which files differ from the record, and which are absent."""
    different, absent = [], []
    for name, (expected, file) in recorded().items():
        try:
            if file_sum(name) != file and (found := fingerprint(name)) != expected:
                different.append(f"{name} is of another vintage ({found}, not {expected}).")
        except datasets.DataUnavailable as error:
            absent.append(str(error))
        except ValueError as error:
            different.append(str(error))
    return different, absent


def require_checked_files(*, every: bool = True) -> None:
    """Raise unless the files at hand are the recorded ones and, with `every`, all are at hand."""
    different, absent = obstacles()
    if reasons := different + absent * every:
        raise datasets.DataUnavailable(reasons[0])


if __name__ == "__main__":
    record = {name: [fingerprint(name), file_sum(name)] for name in datasets.sources().index}
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
