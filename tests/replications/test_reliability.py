"""The page "How far to trust each test" shows what the library's tests do."""

import dataclasses

import pandas as pd
import pytest

import spanlab
from spanlab.course.copying import course_folder
from spanlab.replications.reliability import real, tables
from spanlab.replications.reliability.panels import Panel
from spanlab.replications.reporting import ROUNDING

pytestmark = pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
TABLES = course_folder() / "replications/tables"
STUDIES = dict(zip(real.FAMILIES, real.STUDIES, strict=True))


@pytest.mark.parametrize("name", [name for name, each in real.FAMILIES.items() if each.quickly])
def test_the_quick_verdicts_are_those_of_the_public_calls(name, excess, rng):
    factors = spanlab.datasets.sample().rename(columns={"MktRF": "Mkt-RF"})
    data = Panel(excess.iloc[-240:, :6], factors.iloc[-240:][["Mkt-RF", "SMB", "HML", "RF"]], 60)
    family, scores = real.FAMILIES[name], set()
    calls, worlds = real.calls_and_worlds(family, data)
    for seed in range(12):
        world = worlds.alternative if seed % 3 else worlds.null
        sample = world.draw(rng, [60, 180, 540, 1_080][seed % 4])
        quick = family.quickly(seed, *map(real.as_array, sample))
        for label, result in real.publicly(calls, seed, sample).items():
            assert world.score(quick[label]) == world.score(result), label
            scores.add(world.score(result))
    assert len(scores) > 1


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_table_is_whole(name):
    table = STUDIES[name].stored(TABLES)
    assert len(table) == 2 * len(real.DESIGNS) * len(real.FAMILIES[name].tests)
    assert (table["n_reps"] == real.N_REPS).all()
    assert not table["n_failed"].any()


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_table_has_not_drifted_on_the_industries(name, vintage):
    vintage(spanlab.datasets.french("F-F_Research_Data_Factors"), "202512")
    study = STUDIES[name]
    short = dataclasses.replace(study, designs=study.designs[:2], bind=lambda: {"family": name})
    assert short.drift(TABLES, n_designs=2) <= ROUNDING


def test_the_page_shows_every_stored_table():
    page = (course_folder().parent / "book/reliability.md").read_text(encoding="utf-8")
    assert all(table in page for table in tables.page_tables(TABLES).values())
    assert tables.refreshed(page, TABLES) == page


@pytest.mark.parametrize(
    "textbook",
    [
        "GRS, exact F",
        "Huberman-Kandel, exact F",
        "Confidence set, the paper's",
        "Rank of beta, iid",
    ],
)
def test_the_recommended_settings_remove_most_of_the_excess_size(textbook):
    excess = tables.real_rates(TABLES).groupby("test")["size"].mean() - 5
    assert excess[textbook.partition(",")[0] + tables.RECOMMENDED] < excess[textbook] / 2


def test_only_a_recommended_size_above_the_target_is_listed_as_a_miss():
    cells = [
        ("GRS, recommended", "industries", 60, 10.0),
        ("GRS, longer blocks", "industries", 60, 9.0),
        ("GRS, recommended", "industries", 240, 8.0),
        ("GRS, exact F", "industries", 60, 20.0),
        ("GRS, recommended", "hedge funds", 60, 20.0),
    ]
    rates = pd.DataFrame(cells, columns=["test", "data", "periods", "size"]).assign(n_samples=100)
    assert [tables.misses(rates, portfolios=each).splitlines()[2:] for each in (True, False)] == [
        ["| GRS | industries | 60 | 10.0 | 3.0 | 9.0 |"],
        ["| GRS | hedge funds | 60 | 20.0 | 4.0 |  |"],
    ]


ADVISED = "by block|^Spanning set$|long blocks|^Confidence set, [^t]|^Stochastic|^Super|^Mean-v"


def test_on_simulated_errors_the_advised_settings_meet_their_targets():
    size = tables.stored_rates(TABLES, signal=False).filter(regex=ADVISED, axis=0)
    assert len(size) == 14
    assert (size[["normal", "heavy tails", "many assets"]] <= 8).all(axis=None)
    assert (size["autocorrelated"].drop("Groupings, sign flips by block") <= 12).all()
    assert size["autocorrelated"].max() <= 20
