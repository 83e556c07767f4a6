"""A forked kernel, which `make test` gives each notebook, must act as an ordinary one."""

import psutil
import pytest
from nbval.kernel import CURRENT_ENV_KERNEL_NAME, RunningKernel

from tools import kernels

pytestmark = pytest.mark.skipif(not kernels.CAN_FORK, reason="Kernels are forked only on Linux.")

DESCRIBE = """
import os, sys
had_spanlab = "spanlab" in sys.modules
import matplotlib.pyplot as plt, numpy as np, pandas as pd, seaborn
from spanlab.course import setup
setup()
facts = [had_spanlab, os.getcwd(), os.environ["MARK"], plt.get_backend(), plt.isinteractive()]
facts += [pd.get_option("display." + name) for name in ("max_columns", "max_rows", "width")]
facts += [*plt.rcParams.items(), np.geterr()]
with open("facts.txt", "w") as file:
    print(*facts, sep="\\n", file=file)
os.environ["MARK"], pd.options.display.max_rows = "left over", 3
"""


def facts_of(kernel, folder):
    process = psutil.Process(kernel.km.provisioner.pid)
    try:
        kernel.await_reply(kernel.execute_cell_input(DESCRIBE), timeout=120)
    finally:
        kernel.stop()
    assert not process.is_running()
    facts = (folder / "facts.txt").read_text().splitlines()
    (folder / "facts.txt").unlink()
    return facts


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # nbval leaves a file open.
def test_a_forked_kernel_starts_as_an_ordinary_one_does_whatever_ran_before(tmp_path, monkeypatch):
    def start():
        return RunningKernel(CURRENT_ENV_KERNEL_NAME, cwd=str(tmp_path))

    monkeypatch.setenv("MARK", "given")
    ordinary = facts_of(start(), tmp_path)
    assert ordinary[:3] == ["False", str(tmp_path), "given"]
    for _ in range(2):
        with kernels.forked_kernels():
            kernel = start()
        assert isinstance(kernel.km.provisioner.process, kernels.Kernel)
        assert facts_of(kernel, tmp_path) == ordinary
