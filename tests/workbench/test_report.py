import errno
import hashlib
import html
import json
import os
import re
import runpy
import shlex
import warnings
from xml.etree import ElementTree

import openpyxl
import pytest

from spanlab import cli
from spanlab.workbench import Source, Study, command_line, run_study, save


@pytest.fixture
def findings(folder):
    study = Study("grs", "prices.csv", factor_file="factors.csv", riskless=Source("yield.csv"))
    return run_study(study)


def test_the_report_is_whole_and_needs_no_other_file(findings, odd):
    page = save(findings, "out/report.html").read_text(encoding="utf-8")
    text = html.unescape(page)
    wanted = [findings.about, findings.result.conclusion, findings.script, odd, "divided by 12"]
    wanted += ["Autocorrelation", "Tails", "Skewness", "Assets against periods", "Near twins"]
    wanted += ["What it does not show", "Gibbons, M.", "spanlab run grs"]
    assert [each for each in wanted if each not in text] == []
    assert "<i>" not in page
    assert [link[:14] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == [
        "data:image/png"
    ] * 2


def test_the_report_gives_the_sum_of_every_file(findings, folder):
    page = save(findings, "report.html").read_text(encoding="utf-8")
    for name in ("prices.csv", "factors.csv", "yield.csv"):
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() in page


def test_a_label_stays_text_in_every_table(findings, odd):
    assert f'"\'{odd}"' in save(findings, "t.csv").read_text(encoding="utf-8-sig")
    cell = openpyxl.load_workbook(save(findings, "t.xlsx")).active["A2"]
    assert (cell.data_type, cell.value) == ("s", f"'{odd}")
    assert r"\{US\$\}, \& 5\%\_" in save(findings, "t.tex").read_text(encoding="utf-8")


def test_an_input_is_never_written_over(findings, folder):
    (folder / "link.html").hardlink_to("prices.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for name in ("prices.csv", folder / "factors.csv", "./yield.csv", "link.html"):
        with pytest.raises(ValueError, match="data that the study reads"):
            save(findings, name)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_publishers_file_is_never_written_over(findings, folder, monkeypatch):
    monkeypatch.setenv("SPANLAB_DATA", str(folder))
    (folder / "F-F_Momentum_Factor.csv").write_text("theirs")
    with pytest.raises(ValueError, match="data that the study reads"):
        save(findings, "F-F_Momentum_Factor.csv")


def test_moving_windows_save_in_every_form(folder):
    findings = run_study(Study("grs", "prices.csv", factor_file="factors.csv", window=60, step=30))
    assert openpyxl.load_workbook(save(findings, "w.xlsx")).active["A2"].value == "2009-12"
    for ending in ("html", "csv", "tex", "json"):
        assert "2012-06" in save(findings, f"w.{ending}").read_text(encoding="utf-8")


def test_a_full_disk_leaves_the_earlier_report_whole(findings, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (folder / "table.csv").write_text("the earlier table")
    before = set(folder.iterdir())
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="earlier file is as it was"):
        save(findings, "table.csv")
    assert (folder / "table.csv").read_text() == "the earlier table"
    assert set(folder.iterdir()) == before


def test_a_place_that_cannot_be_written_is_found_before_the_work(folder, monkeypatch, capsys):
    monkeypatch.setattr(cli, "run_study", lambda _: pytest.fail("The work was begun."))
    assert cli.main(["run", "spanning-set", "--report", "prices.csv/out.html"]) == 1
    assert "cannot be saved in" in capsys.readouterr().err


def test_a_saved_script_runs_from_the_folder_that_it_was_saved_in(findings, monkeypatch, capsys):
    script = save(findings, "results/again.py").resolve()
    monkeypatch.chdir(script.parent)
    with warnings.catch_warnings(action="ignore"):
        runpy.run_path(str(script))
    assert str(findings.result) in capsys.readouterr().out


def test_the_printed_command_runs_whatever_the_labels(folder, months, capsys):
    labels = ["-1x S&P", "a=b", "--json", "c,d"]
    months.iloc[:, -4:].set_axis(labels, axis=1).to_csv("-odd.csv")
    groups = {"-x=y": labels[:2], "rest": labels[2:]}
    study = Study("groups", "-odd.csv", assets=labels, groups=groups, factor_file="factors.csv")
    assert cli.main([*shlex.split(command_line(study, windows=False))[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == json.loads(run_study(study).to_json())


def test_a_control_character_in_a_label_spoils_no_file(folder, months):
    months.iloc[:, -3:].set_axis(["bell\x07", "form\x0cfeed", "c"], axis=1).to_csv("odd.csv")
    findings = run_study(Study("spanning-set", "odd.csv"))
    ElementTree.parse(save(findings, "figure.svg"))
    assert not re.search(r"[\x00-\x08\x0b-\x1f]", save(findings, "table.tex").read_text("utf-8"))
    assert openpyxl.load_workbook(save(findings, "table.xlsx")).active.max_row == 4
