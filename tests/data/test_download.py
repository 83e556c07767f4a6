"""Downloads, against a server of our own on loopback."""

import io
import os
import socket
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from spanlab import SpanlabWarning, cli, datasets
from spanlab.data.sources import download
from spanlab.data.sources.publishers import SOURCES, french_source

NAME = "5_Industry_Portfolios"
FILE = f"{NAME}_CSV.zip"


def table(value):
    return (
        f"This file was created using the 20240{value} CRSP "
        f"database.\n\n,A\n202001,{value}\n202002,2\n"
    )


def archive(value=1):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        file.writestr(f"{NAME.lower()}.CSV", table(value))
    return content.getvalue()


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.agent = self.headers["User-Agent"]
        action = self.server.script.pop(0) if len(self.server.script) > 1 else self.server.script[0]
        if action == "stall":
            self.server.finished.wait(5)
            return
        body = b"<html>Sign in</html>" if action == "page" else archive(7)
        self.send_response(action if isinstance(action, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Location", "/moved.zip")
        self.end_headers()
        if action == "drip":
            for byte in body:
                self.wfile.write(bytes([byte]))
                self.server.finished.wait(0.1)
            return
        self.wfile.write(body[:40] if action == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.script, server.asked, server.finished = [200], [], threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("SPANLAB_FRENCH_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SPANLAB_CACHE", str(tmp_path))
        monkeypatch.setenv("SPANLAB_DATA", "")
        monkeypatch.setenv("SPANLAB_OFFLINE", "0")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(download, "PAUSES", (0, 0))
        monkeypatch.setattr(download, "TIMEOUT", 1.0)
        yield server
        server.finished.set()
        server.shutdown()


@pytest.mark.parametrize("script", [[200], [401, 503, 200], ["cut", 200], [301, 200]])
def test_a_download_gets_through_and_is_cached(server, script):
    server.script = list(script)
    for _ in range(2):
        frame = datasets.french(NAME)
    assert (frame.iloc[0, 0], frame.attrs["vintage"]) == (7, "202407")
    assert "French" in frame.attrs["source"]
    assert len(server.asked) == len(script)
    assert server.asked[0] == f"/{FILE}"


@pytest.mark.parametrize(
    ("action", "attempts"), [(404, 1), (401, 3), (503, 3), ("stall", 3), ("cut", 3), ("page", 3)]
)
def test_a_failed_download_is_bounded_and_spares_a_good_copy(server, tmp_path, action, attempts):
    (tmp_path / FILE).write_bytes(good := archive())
    server.script = [action]
    with pytest.raises(datasets.DataUnavailable, match="download failed"):
        datasets.fetch(NAME, refresh=True)
    assert len(server.asked) == attempts
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [good]


def test_a_damaged_cache_is_replaced(server, tmp_path):
    (tmp_path / FILE).write_bytes(archive()[:50])
    assert datasets.french(NAME).iloc[0, 0] == 7


def test_two_processes_may_download_at_once(server, tmp_path):
    program = f"import spanlab; assert spanlab.datasets.french({NAME!r}).iloc[0, 0] == 7"
    processes = [subprocess.Popen([sys.executable, "-c", program]) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert [path.name for path in tmp_path.iterdir()] == [FILE]


def test_with_no_network_the_error_says_what_to_put_where(server, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SPANLAB_FRENCH_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(datasets.DataUnavailable, match=FILE) as caught:
            datasets.french(NAME)
    assert str(tmp_path) in str(caught.value)


def test_offline_forbids_a_request(server, monkeypatch):
    monkeypatch.setenv("SPANLAB_OFFLINE", "1")
    with pytest.raises(datasets.DataUnavailable, match="SPANLAB_OFFLINE"):
        datasets.french(NAME)
    assert server.asked == []


def test_folders_come_first_in_their_order_and_in_any_case(server, tmp_path, monkeypatch):
    folders = [tmp_path / each for each in ("empty", "first", "second")]
    for value, folder in enumerate(folders):
        (folder / "sub").mkdir(parents=True)
        (folder / ("" if value else "sub") / f"{NAME.upper()}.CSV").write_text(table(value))
    monkeypatch.setenv("SPANLAB_DATA", download.os.pathsep.join(map(str, folders)))
    assert [datasets.french(NAME, folder=each).iloc[0, 0] for each in (None, folders[2])] == [1, 2]
    with pytest.raises(datasets.DataUnavailable, match="has no file"):
        datasets.french(NAME, folder=folders[0])
    assert server.asked == []


def test_an_unknown_name_gets_near_matches(server):
    server.script = [404]
    with pytest.raises(ValueError, match=f"Did you mean '{NAME}'"):
        datasets.french("5_Industry_Portfolio")
    with pytest.raises(ValueError, match="not the name"):
        datasets.french("../elsewhere")


def test_the_fetch_command_goes_on_past_a_file_with_no_address(server, tmp_path, capsys):
    assert cli.main(["fetch", "intermediary", NAME]) == 1
    assert "Get it from Zhiguo He" in capsys.readouterr().err
    assert (tmp_path / FILE).exists()


def on_loopback(server, *folders):
    first, *older = (f"http://127.0.0.1:{server.server_port}/{each}/{FILE}" for each in folders)
    return french_source(NAME)._replace(url=first, older_urls=tuple(older))


@pytest.mark.parametrize("script", [[404, 200], ["page", "page", "page", 200]])
def test_an_older_address_is_tried_next_under_our_own_name(server, monkeypatch, script):
    monkeypatch.setitem(SOURCES, "moved", on_loopback(server, "new", "old", "oldest"))
    server.script = list(script)
    assert datasets.series("moved").iloc[0, 0] == 7
    assert server.asked == [f"/new/{FILE}"] * (len(script) - 1) + [f"/old/{FILE}"]
    assert "spanlab" in server.agent


def test_the_deadline_holds_against_a_server_that_drips(server, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "DEADLINE", 0.5)
    server.script = ["drip"]
    with pytest.raises(datasets.DataUnavailable, match="over 0.5 seconds"):
        datasets.french(NAME)
    assert (len(server.asked), list(tmp_path.iterdir())) == (1, [])


@pytest.mark.parametrize("stale", [table(1), table(1).removesuffix("202002,2\n"), "<html>", ""])
def test_an_old_or_damaged_copy_hides_no_newer_one(server, tmp_path, stale):
    (tmp_path / f"{NAME}.csv").write_text(stale)
    os.utime(tmp_path / f"{NAME}.csv", (0, 0))
    (tmp_path / FILE).write_bytes(archive(5))
    assert datasets.french(NAME).iloc[0, 0] == 5
    assert server.asked == []


def test_a_replaced_file_is_read_afresh_though_it_keeps_its_size_and_times(tmp_path):
    path = tmp_path / f"{NAME}.csv"
    for value in (1, 5):
        path.write_text(table(value))
        os.utime(path, (0, 0))
        assert datasets.french(NAME, folder=tmp_path).iloc[0, 0] == value


@pytest.mark.parametrize("stem", ["_CSV (1)", "_CSV(12)", " (2)", "_CSV-2"])
def test_a_browsers_second_copy_is_found(server, tmp_path, stem):
    (tmp_path / f"{NAME}{stem}.zip").write_bytes(archive(5))
    (tmp_path / f"{NAME}_daily_CSV (1).zip").write_bytes(archive(6))
    assert datasets.french(NAME, folder=tmp_path).iloc[0, 0] == 5


def test_a_month_that_the_publisher_repeats_is_read_with_a_word(tmp_path):
    (tmp_path / "He_Kelly_Manela_Factors_monthly_250627.csv").write_text(
        "yyyymm,intermediary_capital_risk_factor,intermediary_value_weighted_investment_return\n"
        "202412,0.01,0.02\n202501,0.03,0.04\n202501,0.05,0.06\n202502,0.07,0.08\n"
    )
    with pytest.warns(SpanlabWarning, match="lists 2025-01 twice"):
        frame = datasets.series("intermediary", folder=tmp_path)
    assert frame["ICRF"].round(9).tolist() == [1, 5, 7]


def test_a_cached_copy_that_windows_holds_open(server, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    new = archive(7)
    monkeypatch.setattr("pathlib.Path.replace", refuse)
    monkeypatch.setattr(download, "_transfer", lambda url: new)
    (tmp_path / FILE).write_bytes(old := archive())
    with pytest.raises(datasets.DataUnavailable, match="open in another program"):
        datasets.fetch(NAME, refresh=True)
    assert (tmp_path / FILE).read_bytes() == old
    (tmp_path / FILE).write_bytes(new)
    assert datasets.fetch(NAME, refresh=True) == tmp_path / FILE


def test_the_files_that_excel_and_macos_leave_are_not_copies(tmp_path):
    for start in ("", "~$", "._"):
        (tmp_path / f"{start}{NAME}.xlsx").touch()
    assert download.copies_in(tmp_path, french_source(NAME)) == [tmp_path / f"{NAME}.xlsx"]
