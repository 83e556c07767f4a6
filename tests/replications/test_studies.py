import dataclasses

import pandas as pd
import pytest

import spanlab
from spanlab.course.copying import course_folder
from spanlab.replications import __main__ as command
from spanlab.replications import inoue_rossi
from spanlab.replications.reliability import real
from spanlab.replications.reporting import ROUNDING

TABLES = course_folder() / "replications/tables"


ON_REAL_RETURNS = {study.name for study in real.STUDIES}  # They have tests of their own.
SIMULATED = [name for name in command.STUDIES if name not in ON_REAL_RETURNS]


@pytest.mark.parametrize("name", SIMULATED)
def test_a_stored_table_is_whole(name):
    study = command.STUDIES[name]
    table = study.stored(TABLES)
    assert len(table[list(study.designs[0])].drop_duplicates()) == len(study.designs)
    assert (table["n_reps"] >= study.n_reps).all()
    assert not table["n_failed"].any()


@pytest.mark.slow
@pytest.mark.parametrize("name", SIMULATED)
def test_a_stored_table_has_not_drifted_from_the_code(name, vintage):
    study = command.STUDIES[name]
    if study.bind():
        vintage(spanlab.datasets.french("F-F_Research_Data_Factors"), "202512")
    assert study.drift(TABLES, n_designs=3) <= ROUNDING


def test_drift_is_seen():
    changed = dataclasses.replace(
        inoue_rossi.TABLES, experiment=lambda rng, **_: {"rank 0": 0.25, "rank 1": 0.25}
    )
    assert changed.drift(TABLES) >= 0.25


def test_the_command_stores_a_table_and_clears_its_checkpoint(tmp_path, monkeypatch):
    small = dataclasses.replace(
        inoue_rossi.TABLES, designs=inoue_rossi.TABLES.designs[:1], n_reps=20, full_reps=40
    )
    monkeypatch.setitem(command.STUDIES, small.name, small)
    command.main(
        [
            str(tmp_path),
            "--only",
            small.name,
            "--scale",
            "paper",
            "--jobs",
            "1",
            "--checkpoints",
            str(tmp_path / "work"),
        ]
    )
    assert pd.read_csv(tmp_path / f"{small.name}.csv")["n_reps"].tolist() == [40, 40]
    assert list((tmp_path / "work").iterdir()) == []


def test_the_short_study_of_size_runs_on_request():
    study = command.ON_REQUEST["size"]
    table = dataclasses.replace(study, designs=study.designs[:1], n_reps=40).run(progress=False)
    assert 0 <= table["mean"].item() <= 0.2
