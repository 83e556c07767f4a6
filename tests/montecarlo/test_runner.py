import json
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest

from spanlab import SpanlabWarning, run_monte_carlo
from spanlab.montecarlo.resuming import REPLAYED

DESIGNS = {"centre": [0.0, 1.0], "n": [4, 100]}


def experiment():
    """An inner function, so that workers need not import this file."""

    def sample_mean(rng, centre, n):
        return {"estimate": rng.normal(centre, 1, n).mean()}

    return sample_mean


def test_means_and_standard_errors_match_theory():
    table = run_monte_carlo(experiment(), DESIGNS, 2_000)
    np.testing.assert_allclose(table["standard_error"], 1 / np.sqrt(2_000 * table["n"]), rtol=0.06)
    assert ((table["mean"] - table["centre"]).abs() < 4 * table["standard_error"]).all()


def test_results_depend_on_the_seed_and_not_on_workers_batches_or_other_designs():
    one = run_monte_carlo(experiment(), DESIGNS, 30)
    pd.testing.assert_frame_equal(
        one, run_monte_carlo(experiment(), DESIGNS, 30, n_jobs=2, batch_size=7)
    )
    assert (
        run_monte_carlo(experiment(), [{"n": 100, "centre": 1.0}], 30)["mean"][0] == one["mean"][3]
    )
    assert (run_monte_carlo(experiment(), DESIGNS, 30, seed=1)["mean"] != one["mean"]).all()


@pytest.mark.filterwarnings("ignore")  # Dask's own, about its ports and sockets.
@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_table():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster, distributed.Client(cluster):
        table = run_monte_carlo(experiment(), DESIGNS, 30, backend="dask")
        where = run_monte_carlo(
            lambda rng: distributed.get_worker() is not None, {}, 4, backend="dask"
        )
    pd.testing.assert_frame_equal(table, run_monte_carlo(experiment(), DESIGNS, 30))
    assert where["mean"][0] == 1


CALLS = []


def counted(rng, pause=0.0):
    CALLS.append(1)
    return rng.normal()


def test_more_replications_extend_a_run(tmp_path):
    run_monte_carlo(counted, {}, 30, path=tmp_path / "run.jsonl")
    CALLS.clear()
    longer = run_monte_carlo(counted, {}, 70, path=tmp_path / "run.jsonl")
    assert len(CALLS) == 40
    pd.testing.assert_frame_equal(longer, run_monte_carlo(counted, {}, 70))


SLOW_RUN = """
import sys, time, spanlab
def counted(rng):
    time.sleep(0.02)
    return rng.normal()
spanlab.run_monte_carlo(counted, {}, 5000, path=sys.argv[1], batch_size=5)
"""


def test_a_killed_run_resumes_even_from_a_torn_line(tmp_path):
    path = tmp_path / "run.jsonl"
    with subprocess.Popen([sys.executable, "-c", SLOW_RUN, path]) as process:
        while process.poll() is None and not (
            path.exists() and path.read_bytes().count(b"\n") >= 4
        ):
            time.sleep(0.02)
        process.kill()
    n_batches = path.read_bytes().count(b"\n")
    path.write_bytes(path.read_bytes()[:-9])
    CALLS.clear()
    resumed = run_monte_carlo(counted, {}, 5000, path=path)
    n_saved = 5 * (n_batches - 1)  # The body has changed, so some of those are repeated.
    assert len(CALLS) == 5000 - n_saved + REPLAYED < 5000
    pd.testing.assert_frame_equal(resumed, run_monte_carlo(counted, {}, 5000))


def test_a_file_of_format_version_1_opens(tmp_path):
    header = {
        "format": "spanlab-monte-carlo",
        "version": 1,
        "function": "counted",
        "seed": 0,
        "designs": [{}],
    }
    batch = {"design": 0, "first": 0, "outcomes": [{"value": 1.0}, {"value": 2.0}]}
    (tmp_path / "run.jsonl").write_text(f"{json.dumps(header)}\n{json.dumps(batch)}")
    assert run_monte_carlo(counted, {}, 2, path=tmp_path / "run.jsonl")["mean"][0] == 1.5


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed"),
        ({"designs": {"pause": [1]}}, "designs"),
        ({"function": partial(counted, pause=1)}, "function"),
    ],
)
def test_other_settings_are_never_mixed_in(tmp_path, change, named):
    settings = {"function": counted, "designs": {}, "n_reps": 3, "path": tmp_path / "run.jsonl"}
    run_monte_carlo(**settings)
    saved = settings["path"].read_bytes()
    with pytest.raises(ValueError, match=rf"other settings \({named}\)"):
        run_monte_carlo(**settings | change)
    assert settings["path"].read_bytes() == saved


@pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")
def test_no_test_in_this_suite_can_overlook_failed_replications():
    with pytest.raises(SpanlabWarning, match="ZeroDivisionError"):
        run_monte_carlo(lambda rng: 1 / 0, {}, 2)


def test_another_file_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("Chapter 1")
    with pytest.raises(ValueError, match="not a saved Monte Carlo run"):
        run_monte_carlo(counted, {}, 3, path=tmp_path / "thesis.txt")
    assert (tmp_path / "thesis.txt").read_text() == "Chapter 1"


@pytest.mark.parametrize("failure", [lambda: 1 / 0, lambda: np.nan])
def test_failures_are_counted_and_reported(tmp_path, failure):
    def flaky(rng, share):
        return failure() if rng.random() < share else 1.0

    for _ in ("run", "resume"):
        with pytest.warns(SpanlabWarning, match="failed"):
            table = run_monte_carlo(flaky, {"share": [0.3, 1.0]}, 200, path=tmp_path / "run.jsonl")
        assert (table["n_reps"] + table["n_failed"]).tolist() == [200, 200]
        assert 40 < table["n_failed"][0] < 80
        assert table["n_reps"][1] == 0
