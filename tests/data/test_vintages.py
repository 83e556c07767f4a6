"""The check that the publishers' files are those behind the stored figures."""

import json

import pytest

from tools import vintages

NAME = "5_Industry_Portfolios"


@pytest.mark.parametrize(
    ("text", "n_different"),
    [
        (",A\n202001,1\n202002,2\n", 0),
        (";A\r\n202001;1.0\r\n202002;2.0", 0),
        (",A\n202001,1\n202002,3\n", 1),
    ],
)
def test_a_file_saved_again_is_the_same_vintage_and_a_revised_one_is_not(
    tmp_path, monkeypatch, text, n_different
):
    monkeypatch.setenv("SPANLAB_DATA", str(tmp_path))
    monkeypatch.setattr(vintages, "RECORD", tmp_path / "record.json")
    (tmp_path / f"{NAME}.csv").write_text(",A\n202001,1\n202002,2\n")
    vintages.RECORD.write_text(
        json.dumps({NAME: [vintages.fingerprint(NAME), vintages.file_sum(NAME)]})
    )
    (tmp_path / f"{NAME}.csv").write_text(text, newline="")
    different, absent = vintages.obstacles.__wrapped__()
    assert (len(different), absent) == (n_different, [])


@pytest.mark.slow
def test_the_recorded_files_still_read_as_the_recorded_numbers():
    vintages.require_checked_files()
    expected = {name: numbers for name, (numbers, _) in vintages.recorded().items()}
    assert {name: vintages.fingerprint(name) for name in expected} == expected
