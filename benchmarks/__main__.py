"""Print the table of `book/speed.md`. Name sections on the command line to run only those."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import spanlab
from benchmarks import estimates as funds
from benchmarks import preparing, reading, sets_scale, stochastic_scale
from benchmarks import workloads as work
from benchmarks.measure import extra_megabytes, peak_megabytes, race
from spanlab.classical.weights.steps import gmv_regression, tangency_regression
from spanlab.replications.arvanitis import SIZES
from spanlab.stochastic import kernel

Build = Callable[..., work.Work]
Row = tuple[str, str, str, str]  # The work, its time, the comparison, and the peak memory.


FIRST_CALLS = """
import time, spanlab
returns = spanlab.datasets.sample("industries").tail(60)
for test, options in [
    (spanlab.stochastic_spanning_test, {}),
    (spanlab.stochastic_efficiency_test, {}),
    (spanlab.stochastic_spanning_test, {"criterion": "mean-variance"}),
]:
    start = time.perf_counter()
    test(returns, "Durbl", progress=False, **options)
    print(time.perf_counter() - start)
"""


def compared(name: str, build: Build, rival: str, other: work.Work, multiple: float = 1) -> Row:
    # A slow rival would get only two turns, too few on a machine whose speed comes and goes.
    ours, theirs = race(build(), other, budget=10)
    return name, spell(ours), against(ours, multiple * theirs, rival), memory(build)


def against(ours: float, theirs: float, rival: str) -> str:
    ratio, words = max((theirs / ours, "as fast as"), (ours / theirs, "the cost of"))
    return f"{ratio:,.{0 if ratio >= 10 else 1}f} times {words} {rival} ({spell(theirs)})"


def alone(name: str, build: Build) -> Row:
    return name, spell(*race(build(), budget=0.5)), "", memory(build)


def grown(base: Build, changes: dict[str, dict[str, object]]) -> Iterator[Row]:
    first, *times = race(base(), *(base(**change) for change in changes.values()))
    for name, ours in zip(changes, times, strict=True):
        yield f"... {name}", spell(ours), f"{ours / first:.1f} times the cost", ""


def tenfold(**sizes: int) -> dict[str, dict[str, object]]:
    return {f"ten times the {name}": {name: size} for name, size in sizes.items()}


def spell(time: float) -> str:
    return (
        f"{time / 3600:.1f} h"
        if time > 3600
        else f"{time:.2f} s"
        if time >= 1
        else f"{1000 * time:.3g} ms"
    )


def memory(build: Build) -> str:
    return f"{peak_megabytes(build):,.0f} MB"


def stochastic() -> Iterator[Row]:
    application = partial(work.stochastic, subsample_sizes=SIZES)
    name = "Stochastic spanning, the paper's application"
    yield compared(name, application, "literal LPs", *work.literal_stochastic())
    one, two = race(application(), application(n_jobs=2), budget=4)
    yield "... two threads, start included", spell(two), f"{one / two:.2f} times as fast as one", ""
    yield from grown(
        application, {"27 assets": {"assets": 27}, "20 knots (8,855 utilities)": {"knots": 20}}
    )
    for name, build, solver in [
        ("Stochastic spanning", work.stochastic, "HiGHS"),
        ("Stochastic efficiency", work.efficiency, "HiGHS"),
        ("Mean-variance spanning", partial(work.stochastic, criterion="mean-variance"), "scipy"),
    ]:
        yield compared(
            f"{name}, by default", build, f"on {solver}", partial(work.without_kernel, build())
        )
    yield alone("Stochastic spanning, one statistic", work.stochastic_statistic)
    yield from grown(
        work.stochastic_statistic,
        {"ten times the months": {"repeats": 10}, "ten times the assets": {"copies": 10}},
    )


def stochastic_at_scale() -> Iterator[Row]:
    for name, build in [
        ("Stochastic spanning, one statistic", stochastic_scale.statistic),
        ("Stochastic spanning", stochastic_scale.spanning),
        ("Mean-variance spanning", partial(stochastic_scale.spanning, criterion="mean-variance")),
        ("Stochastic efficiency", stochastic_scale.efficiency),
    ]:
        yield alone(f"{name}, 100 assets, 120 months", build)
        yield from grown(build, tenfold(months=1_200, assets=1_000))


def smallest_span() -> Iterator[Row]:
    name, build = (
        "A smallest span of up to 10 among {} assets, 240 months",
        stochastic_scale.smallest,
    )
    rival = "the same search by calls of the statistic"
    yield compared(name.format(500), build, rival, *stochastic_scale.by_statistics())
    few = partial(build, assets=50)
    yield alone(name.format(50), few)
    yield from grown(few, tenfold(months=2_400, assets=500))


def first_call() -> Iterator[Row]:
    if not kernel.available():
        return
    command = [sys.executable, "-W", "ignore", "-c", FIRST_CALLS]
    with tempfile.TemporaryDirectory() as empty_cache:
        for name in ["The first stochastic test after installing", "... in each later process"]:
            printed = subprocess.check_output(
                command, env=os.environ | {"NUMBA_CACHE_DIR": empty_cache}
            )
            spanning, efficiency, quadratic = (spell(float(each)) for each in printed.split())
            yield (
                name,
                spanning,
                f"then {efficiency} for efficiency, {quadratic} for mean-variance",
                "",
            )


def spanning_set() -> Iterator[Row]:
    name = "Minimum spanning set, 22 assets, 666 months, 999 draws"
    yield compared(name, work.spanning_set, "a literal loop", *work.literal_spanning_set())
    yield from grown(work.spanning_set, tenfold(months=6_660, assets=220, draws=9_990))
    few = partial(work.spanning_set, assets=8)
    yield alone("Minimum spanning set, 8 assets", few)
    yield from grown(few, {"ten times the assets, still by moving blocks": {"assets": 80}})
    multiplier = partial(work.spanning_set, assets=50, calibration="multiplier")
    yield alone("Minimum spanning set by multipliers, 50 assets", multiplier)
    yield from grown(multiplier, tenfold(months=6_660, assets=500, draws=9_990))


def groupings() -> Iterator[Row]:
    more = tenfold(months=600, draws=9_990) | {"ten times the assets": {"groups": work.GROUPS * 10}}
    name = "Groupings, 75 portfolios, 60 months, 999 draws"
    yield compared(name, work.groupings, "a literal loop", work.literal_groupings())
    yield from grown(work.groupings, {"Method II, shared pool": {"method": "II"}} | more)
    flips = partial(work.groupings, calibration="sign-flip")
    name = "Groupings by sign flips"
    yield compared(name, flips, "a literal loop", work.literal_groupings("sign-flip"))
    yield from grown(flips, more)
    yield alone(
        "Groupings, 500 portfolios in 50 groups, 600 months, 9,999 draws",
        partial(work.groupings, 600, (10,) * 50, 9_999),
    )


def many_assets() -> Iterator[Row]:
    for name, test, options, literal in [
        ("Pesaran-Yamagata", "pesaran_yamagata_test", {}, [work.literal_pesaran_yamagata()]),
        ("Max-F, 999 draws", "max_f_test", {"rng": 0, "progress": False}, work.literal_max_f()),
        ("Ardia-Sessinou", "ardia_sessinou_test", {}, [work.literal_ardia_sessinou()]),
    ]:
        build = partial(work.many_assets, test, **options)
        yield compared(f"{name}, 5,000 assets, 120 months", build, "its literal steps", *literal)


def few_assets() -> Iterator[Row]:
    for name, test, literal in [
        ("Britten-Jones", "britten_jones_test", work.literal_weights(tangency_regression)),
        ("Kempf-Memmel", "kempf_memmel_test", work.literal_weights(gmv_regression)),
        ("Rank of beta", "beta_rank_test", work.literal_beta_rank()),
    ]:
        name, build = f"{name}, 25 assets, 3 factors, 600 months", partial(work.few_assets, test)
        yield compared(name, build, "its bare statistic", literal)


def confidence_set() -> Iterator[Row]:
    name = "Confidence set, 14 models, N = 1, 492 months, 10,000 draws"
    yield compared(name, work.confidence_set, "arch", work.arch_confidence_set())
    yield from grown(work.confidence_set, tenfold(months=4_920, portfolios=10, draws=100_000))
    yield alone(
        "Confidence set, 14 models, 49 portfolios, studentized, 999 draws",
        partial(work.confidence_set, 492, 49, 999, "studentized"),
    )


def sets_at_scale() -> Iterator[Row]:
    spanning = partial(sets_scale.default_spanning_set, months=1_599)
    yield alone("Minimum spanning set, 200 assets, 1,599 months", spanning)
    yield from grown(spanning, {"1,601 months": {"months": 1_601}})
    for name, calibration in [
        ("Confidence set, 100 models, 25 series, 2,500 periods", "studentized"),
        ("... recommended", "recommended"),
    ]:
        test, given = (
            sets_scale.many_models(calibration=calibration),
            sets_scale.MANY_MODELS_MEGABYTES,
        )
        extra = extra_megabytes(test)
        room = f"{given + extra:,.0f} MB, {1 + extra / given:.1f} times the input"
        yield name, spell(*race(test, budget=0)), "", room
    usual = sets_scale.recommended_confidence_set
    yield alone("Confidence set, recommended, 10 models, 10 series, 600 periods", usual)
    yield from grown(usual, tenfold(models=100, series=100, periods=6_000))
    yield alone(
        "Rank of beta, recommended, 25 assets, 600 months", sets_scale.recommended_beta_rank
    )
    yield from grown(sets_scale.recommended_beta_rank, tenfold(months=6_000, assets=250))


def rank() -> Iterator[Row]:
    def test_on(**sizes: int) -> partial:
        return partial(spanlab.portfolio_rank_test, *work.long_table(**sizes))

    def room(test: partial) -> str:
        given, extra = test.args[0].memory_usage().sum() / 2**20, extra_megabytes(test)
        return f"{given + extra:,.0f} MB, {1 + extra / given:.1f} times the input"

    base = test_on()
    yield "Rank test, 5,000 assets, 600 months", spell(*race(base, budget=0.5)), "", room(base)
    for name, change in tenfold(months=6_000, assets=50_000).items():
        larger = test_on(**change)
        first, ours = race(base, larger)
        yield f"... {name}", spell(ours), f"{ours / first:.1f} times the cost", room(larger)
        del larger  # It takes a gigabyte.


def estimates() -> Iterator[Row]:
    name = "Alphas and errors, 5,000 funds of unequal length, 360 months"
    yield compared(name, funds.regressions, "a statsmodels loop", *funds.statsmodels_loop(False))
    loop, multiple = funds.statsmodels_loop(True)
    ours, theirs = race(funds.regressions(), loop)
    yield "... the loop on bare arrays", spell(ours), against(ours, multiple * theirs, "it"), ""
    yield from grown(funds.regressions, tenfold(funds=50_000, months=3_600))
    for draws in (999, 9_999):
        name = f"... with familywise p-values, {draws:,} draws"
        yield alone(name, partial(funds.adjusted_pvalues, draws))


def reader() -> Iterator[Row]:
    path = spanlab.datasets.fetch("F-F_Research_Data_Factors_daily")
    daily, build = spanlab.read_returns(path), partial(work.reading, path=path)
    first_line = int(spanlab.list_tables(path)["line"][0])
    told = partial(pd.read_csv, path, skiprows=first_line - 2, nrows=len(daily), index_col=0)
    ours, bare, dated = race(build(), told, partial(told, parse_dates=True, date_format="%Y%m%d"))
    ratios = (
        f"{ours / dated:.1f} times the cost of read_csv, or {ours / bare:.1f} if that leaves the "
        "dates as numbers"
    )
    yield "Reading the daily factor file", spell(ours), ratios, memory(build)
    with tempfile.TemporaryDirectory() as folder:
        larger = Path(folder) / "larger.csv"
        days = pd.date_range("1700-01-01", periods=5 * len(daily)).strftime("%Y%m%d")
        pd.DataFrame(np.tile(daily, (5, 2)), days).add_prefix("A").to_csv(
            larger, float_format="%8.2f"
        )
        yield from grown(build, {"ten times the numbers": {"path": larger}})


def typed_tables() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for shape, table in [("wide", reading.wide_table()), ("long", reading.long_table())]:
            for kind, suffix in [("Parquet", "parquet"), ("Stata", "dta")]:
                reading.save(table, path := Path(folder) / f"{shape}.{suffix}")
                yield compared(
                    f"Reading a {shape} {kind} table, 500 assets, 5,000 days",
                    partial(work.reading, path),
                    "pandas' load and pivot" if shape == "long" else "pandas' load",
                    reading.by_pandas(path, shape == "long"),
                )


def prices() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        work.write_prices(path := Path(folder) / "prices.csv")
        yield compared(
            "Daily prices to monthly returns, from a file, 500 assets, 20 years",
            partial(work.monthly_returns, path),
            "read_csv and resample",
            work.monthly_returns_by_pandas(path),
        )


def balance() -> Iterator[Row]:
    balancing, size = preparing.balancing(), preparing.RAGGED_MEGABYTES
    peak = size + extra_megabytes(balancing)
    yield (
        "The largest complete block of 2,000 funds over 5,000 days",
        spell(*race(balancing, budget=0.5)),
        f"its memory, input included, is {peak / size:.1f} times the input",
        f"{peak:,.0f} MB",
    )


def sliders() -> Iterator[Row]:
    from spanlab import explorers

    slowest, typical = {}, []
    for name in explorers.__all__:
        explorer = getattr(explorers, name)
        if isinstance(explorer, explorers.Explorer):
            explorer.frame()
            times = []
            for slider in explorer.sliders:
                for value in (slider.values[0], slider.values[-1]):
                    start = time.perf_counter()
                    explorer.frame(**{slider.name: value})
                    times.append(time.perf_counter() - start)
            slowest[name] = max(times)
            typical += times
    worst = max(slowest, key=slowest.__getitem__)
    yield (
        "A slider move, figure included: the median",
        spell(statistics.median(typical)),
        f"the slowest takes {spell(slowest[worst])} ({worst})",
        "",
    )


def importing() -> Iterator[Row]:
    commands = [[sys.executable, "-c", f"import {names}"] for names in ("spanlab", "pandas, scipy")]
    ours, theirs = race(*(partial(subprocess.run, each, check=True) for each in commands), budget=3)
    yield (
        "import spanlab",
        spell(ours),
        f"{ours / theirs:.2f} times the cost of importing pandas and scipy",
        "",
    )


SECTIONS = (
    stochastic,
    stochastic_at_scale,
    smallest_span,
    first_call,
    spanning_set,
    groupings,
    many_assets,
    few_assets,
    confidence_set,
    sets_at_scale,
    rank,
    estimates,
    reader,
    typed_tables,
    prices,
    balance,
    sliders,
    importing,
)


def main() -> None:
    print("| Work | Time | Comparison | Peak memory |\n|---|--:|---|--:|")
    with threadpool_limits(1):
        for section in SECTIONS:
            if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                try:
                    for row in section():
                        print("| " + " | ".join(row) + " |", flush=True)
                except spanlab.datasets.DataUnavailable as error:
                    print(f"Skipped {section.__name__}: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
