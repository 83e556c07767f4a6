"""Run a submission in a kernel of its own, and bring back its answers.

The kernel is given the student's data, and never the secret or the right answers. This keeps a
broken notebook from stopping the rest. It is no sandbox: the code can do whatever its user can.
"""

import json
import logging
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import v4
from nbgrader.preprocessors import Execute

from spanlab.core.types import Vector
from spanlab.course.problem_sets.notebook import IMPORTS, Submission, Work

ANSWER = "application/x.spanlab-answer"
# SciPy loads its parts slowly and on first use, which should not count as the student's time.
OPENING = "import sys, scipy.optimize, scipy.stats\nsys.modules['spanlab'] = None"
PROBE = """import IPython.display as _display, json as _json, numpy as _numpy
_numbers = _numpy.asarray({name}, dtype=float).ravel()[:1000].tolist()
_display.display({{"{kind}": _json.dumps(_numbers)}}, raw=True)"""
# The lecturer's other variables may hold passwords and tokens.
INHERITED = (
    "PATH",
    "SYSTEMROOT",
    "LANG",
    "LD_LIBRARY_PATH",
    "PYTHONPATH",
    "PYTHONUSERBASE",
    "APPDATA",  # Windows keeps a user's own packages there.
)
SECONDS_TO_START = 300
SILENT = logging.Logger("kernel", logging.CRITICAL)


class Stopped(Exception):
    """The kernel died, or ran out of time, so it can run nothing more."""


class Kernel(Execute):
    """nbgrader's runner, keeping only errors and answers, so that endless printing costs little."""

    def output(self, outs: list[Any], msg: dict[str, Any], *_: Any) -> None:
        if msg["msg_type"] == "error" or ANSWER in msg["content"].get("data", {}):
            outs[:] = [v4.output_from_msg(msg) if msg["msg_type"] == "error" else _shown(msg)]

    def run(self, code: str, deadline: float) -> Any:
        """Give the code's last error or answer, or None."""
        self.nb.cells[:] = [v4.new_code_cell(code)]
        self.timeout = self.iopub_timeout = math.ceil(deadline - time.monotonic())
        try:
            if self.timeout <= 0:
                raise CellTimeoutError
            outputs = self.execute_cell(self.nb.cells[0], 0).outputs
        except CellTimeoutError as error:
            raise Stopped("ran out of time") from error
        except DeadKernelError as error:
            raise Stopped("crashed Python") from error
        return outputs[-1] if outputs else None


def answers(submission: Submission, data_cell: str, seconds: float) -> dict[int, Vector | str]:
    """Give each problem's numbers, or the reason why it has none.

    After a crash the notebook starts again without that problem's cells, so that later problems
    still find what the earlier ones defined. Number 0 appears only if its code had to be left out.
    """
    stopped: dict[int, Vector | str] = {}
    while True:
        found: dict[int, Vector | str] = {}
        with _started(f"{OPENING}\n{IMPORTS}\n{data_cell}") as kernel:
            for number in range(len(submission.problem_set.problems) + 1):
                if number in stopped:
                    continue
                work = submission.work.get(number, Work())
                try:
                    found[number] = _answer(kernel, work, number, time.monotonic() + seconds)
                except Stopped as reason:
                    stopped[number] = str(reason)
                    break
            else:
                found.pop(0, None)
                return found | stopped


def _answer(kernel: Kernel, work: Work, number: int, deadline: float) -> Vector | str:
    outputs = [kernel.run(code, deadline) for code in work.cells]
    error = None if work.solution is None else outputs[work.solution]
    if error and error.output_type == "error":
        unanswered = error.ename == "NotImplementedError"
        return "not answered" if unanswered else f"raised {error.ename}: {error.evalue}"[:120]
    shown = kernel.run(PROBE.format(name=f"answer_{number}", kind=ANSWER), deadline)
    try:
        return np.array(json.loads(shown["data"][ANSWER]), dtype=float)
    except (TypeError, KeyError, ValueError):
        return f"answer_{number} is not a list of numbers"


def _shown(message: dict[str, Any]) -> Any:
    return v4.new_output("display_data", {ANSWER: str(message["content"]["data"][ANSWER])})


@contextmanager
def _started(opening: str) -> Iterator[Kernel]:
    """Start this Python, whatever kernels the lecturer has registered, in an empty folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        kernel = Kernel(
            interrupt_on_timeout=False,
            shutdown_kernel="immediate",
            startup_timeout=SECONDS_TO_START,
            log=SILENT,
        )
        kernel.nb = v4.new_notebook()
        kernel.km = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        kernel.reset_execution_trackers()
        environment = {name: os.environ[name] for name in INHERITED if name in os.environ}
        environment |= {"IPYTHONDIR": folder, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        # Without these, Python on Windows finds no home folder and no place for temporary files.
        environment |= {"USERPROFILE": folder, "TEMP": folder}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with kernel.setup_kernel(cwd=folder, env=environment, cleanup_kc=True, **quiet):
            if error := kernel.run(opening, time.monotonic() + SECONDS_TO_START):
                raise OSError(f"the grading kernel could not load the data: {error.evalue}")
            yield kernel
