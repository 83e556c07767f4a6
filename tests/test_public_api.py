"""The package as it is imported, and as the reference page lists it."""

import inspect
import subprocess
import sys
from pathlib import Path

import spanlab


def test_importing_loads_nothing_heavy():
    heavy = {
        "matplotlib",
        "seaborn",
        "numba",
        "IPython",
        "ipywidgets",
        "arch",
        "linearmodels",
        "pooch",
        "openpyxl",
        "joblib",
        "scipy.special",
        "scipy.stats",
        "scipy.optimize",
    }
    program = "import sys, spanlab; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout.split()
    assert heavy & set(loaded) == set()


def test_the_reference_page_has_every_public_function():
    page = (Path(__file__).parents[1] / "book/api.md").read_text(encoding="utf-8")
    functions = [name for name in spanlab.__all__ if inspect.isfunction(getattr(spanlab, name))]
    assert [name for name in functions if f"autofunction:: spanlab.{name}\n" not in page] == []
