"""Run the simulation studies and store their tables: `python -m spanlab.replications FOLDER`."""

import argparse
import contextlib
import time
from pathlib import Path

from spanlab.replications import (
    arvanitis,
    coverage,
    gungor_luger,
    inoue_rossi,
    liao,
    richard,
    size,
    squared_errors,
)
from spanlab.replications.reliability import real, trials

STUDIES = {
    study.name: study
    for study in (
        liao.TABLE_1,
        inoue_rossi.TABLES,
        inoue_rossi.SUSPECTS,
        gungor_luger.FIGURE_1,
        gungor_luger.QUOTED,
        gungor_luger.TABLES,
        gungor_luger.SUSPECTS,
        richard.FIGURES,
        richard.STUDENTIZED,
        squared_errors.ROLLING,
        squared_errors.NESTED,
        arvanitis.TABLE_1,
        arvanitis.RESAMPLED,
        coverage.COVERAGE,
        *trials.STUDIES,
        *real.STUDIES,
    )
}
ON_REQUEST = {study.name: study for study in (size.SIZE, size.STOCHASTIC_SIZE)}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m spanlab.replications", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the tables go")
    parser.add_argument("--only", nargs="+", choices=STUDIES | ON_REQUEST, default=list(STUDIES))
    parser.add_argument("--scale", choices=["stored", "paper"], default="stored")
    parser.add_argument("--jobs", type=int, default=-1, help="workers; every core by default")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler to run on")
    parser.add_argument(
        "--checkpoints",
        type=Path,
        default=Path(".checkpoints"),
        help="where unfinished work is kept",
    )
    options = parser.parse_args(arguments)
    options.folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if options.scheduler:
            from dask.distributed import Client

            stack.enter_context(Client(options.scheduler))
        for name in options.only:
            start = time.monotonic()
            table = (STUDIES | ON_REQUEST)[name].run(
                full=options.scale == "paper",
                checkpoints=options.checkpoints,
                n_jobs=options.jobs,
                backend="dask" if options.scheduler else None,
            )
            table.round(6).to_csv(options.folder / f"{name}.csv", index=False, lineterminator="\n")
            print(f"{name}: {len(table)} rows in {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main()
