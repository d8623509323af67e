import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from moran_engine import compiling
from moran_engine.compiling import Kernel
from moran_engine.particles import compile_kernels
from moran_engine.particles.kernels import paths, summaries

DOUBLE = """
from moran_engine.compiling import kernel

@kernel("i8(i8)")
def double(x):
    return 2 * x

print(double(21), sum(double.load().stats.cache_hits.values()))
"""


def run_double(folder, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, str(folder / "double.py")]
    return subprocess.check_output(command, env=inherited | environment, text=True).split()


@pytest.fixture
def install(tmp_path):
    (tmp_path / "double.py").write_text(DOUBLE)
    return tmp_path


def test_compile_kernels_leaves_nothing_to_compile():
    compile_kernels()
    kernels = [k for k in (vars(paths) | vars(summaries)).values() if isinstance(k, Kernel)]
    assert kernels
    for kernel in kernels:
        assert len(kernel._compiled.signatures) == 1
        assert kernel._compiled.targetoptions["nogil"]
    with pytest.raises(TypeError, match="No matching definition"):
        paths.label_path(np.empty((4, 4), np.uint32)[:, ::2], 1.0, 0.5, np.uint64(0))


def test_a_second_process_reads_the_cache(install):
    assert [run_double(install), run_double(install)] == [["42", "0"], ["42", "1"]]


def test_kernels_work_with_nowhere_to_cache(install):
    # A file in the way of each folder stops even root from writing there.
    blocked = install / "__pycache__"
    blocked.touch()
    assert run_double(install, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["42", "0"]


def test_a_kernel_is_compiled_again_when_a_callee_in_another_file_changes(tmp_path):
    package = tmp_path / "engine"
    package.mkdir()
    (package / "__init__.py").touch()
    shutil.copy(compiling.__file__, package)
    (tmp_path / "double.py").write_text(
        DOUBLE.replace("moran_engine.", "engine.")
        .replace("import kernel", "import kernel\nfrom engine.callee import factor")
        .replace("2 * x", "factor() * x")
    )

    def run_with(factor):
        callee = f"from engine.compiling import inlined\n@inlined\ndef factor(): return {factor}"
        (package / "callee.py").write_text(callee)
        return run_double(tmp_path)[0]

    assert [run_with(2), run_with(10)] == ["42", "210"]
