"""Settings for every test, doctest and notebook, and what happens when real data is absent."""

import gc
import os
from contextlib import nullcontext
from pathlib import Path

import matplotlib
import pytest

from spanlab import datasets
from tools import kernels
from tools.vintages import require_checked_files

os.environ["SPANLAB_OFFLINE"] = "1"
os.environ["SPANLAB_PROGRESS"] = "0"
matplotlib.use("Agg")
DATA_REQUIRED = os.environ.get("SPANLAB_REQUIRE_DATA") == "1"
# The first of these calls every method, and the second calls none that is compiled.
FIRST = ("tests/core/test_inputs.py", "tests/data/", "notebooks/", "tests/")


def pytest_configure(config):
    if getattr(config.option, "nbval_sanitize_with", "") is None:
        config.option.nbval_sanitize_with = str(Path(__file__).parent / "tests/nbval.cfg")


def pytest_collection_modifyitems(items):
    """Let one worker compile the kernel while another is busy, and leave short work for the end."""

    def rank(item):
        return next(
            (n for n, start in enumerate(FIRST) if item.nodeid.startswith(start)), len(FIRST)
        )

    items.sort(key=rank)


def pytest_collection_finish():
    gc.freeze()  # All that is imported by now will stay, so it need not be searched for garbage.


def skip_for_want_of(error):
    if DATA_REQUIRED:
        raise error
    pytest.skip(f"Needs real data: {error}")


def needs_checked_files(item):
    """A notebook's cell says so with the tag needs-data."""
    return "needs-data" in getattr(item, "cell", {}).get("metadata", {}).get("tags", [])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    forks = kernels.CAN_FORK and hasattr(item, "cell") and item.config.option.nbval_current_env
    try:
        with kernels.forked_kernels() if forks else nullcontext():
            outcome = yield
        if needs_checked_files(item):
            require_checked_files()
        return outcome
    except datasets.DataUnavailable as error:
        skip_for_want_of(error)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except datasets.DataUnavailable as error:
        skip_for_want_of(error)
    finally:
        from matplotlib import pyplot

        pyplot.close("all")
