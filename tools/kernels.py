"""Start each notebook's kernel as a copy of one process that has imported the large libraries.

Those imports take longer than the cells of many notebooks. Each notebook still has a process of its
own, and imports spanlab itself. `make book` runs the chapters in ordinary kernels.
"""

import atexit
import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

CAN_FORK = sys.platform == "linux"  # On macOS the system's libraries do not survive a fork.
LIBRARIES = ("ipykernel.kernelapp", "pandas", "scipy.stats", "matplotlib.pyplot", "seaborn")


@contextmanager
def forked_kernels() -> Iterator[None]:
    """Fork the kernels that Jupyter starts within this block."""
    with mock.patch("jupyter_client.provisioning.local_provisioner.launch_kernel", Kernel):
        yield


class Kernel:
    """A forked kernel, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, command: list[str], *, cwd: str, env: dict[str, str], **_: Any) -> None:
        parent = _parent()
        print(json.dumps([command, cwd, env]), file=parent.stdin, flush=True)
        if not (reply := parent.stdout.readline()):
            raise RuntimeError(f"No kernel was started. Check that {LIBRARIES} can be imported.")
        self.process = psutil.Process(int(reply))
        self.pid = self.process.pid

    def poll(self) -> int | None:
        return None if self.process.is_running() else 0

    def wait(self) -> int:
        self.process.wait()
        return 0

    def send_signal(self, number: int) -> None:
        with suppress(psutil.NoSuchProcess):
            self.process.send_signal(number)


@cache
def _parent() -> subprocess.Popen[str]:
    """Start the process that is copied. It ends with this one, and its copies end with it."""
    parent = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[1],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # Ctrl-C is for pytest to handle.
    )
    atexit.register(_stop, parent)
    return parent


def _stop(parent: subprocess.Popen[str]) -> None:
    parent.kill()
    parent.communicate()


def _serve() -> None:
    # A kernel is given the first of these, and sets the second. Both are read on import.
    os.environ["JPY_PARENT_PID"] = str(os.getpid())
    backend = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    os.environ.update(backend)
    for library in LIBRARIES:
        importlib.import_module(library)
    # On import, pandas chooses this in a kernel and the terminal's width anywhere else.
    sys.modules["pandas"].set_option("display.max_columns", 20)
    gc.freeze()  # No copy then searches the libraries for garbage.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # Nothing waits for a copy that has ended.
    for line in sys.stdin:
        if os.fork() == 0:
            command, folder, variables = json.loads(line)
            _become_kernel(command, folder, variables | backend)
            return


def _become_kernel(command: list[str], folder: str, variables: dict[str, str]) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()  # Before Jupyter learns of this process, since it stops a kernel's whole group.
    print(os.getpid(), flush=True)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(nowhere, stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    sys.argv = command[command.index("-m") + 1 :]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _serve()
