"""What a new process meets: the cache, a read-only install, and what an import drags in."""

import os
import subprocess
import sys


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


COUNT_COMPILATIONS = """
import directgl
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    assert directgl.dGLce({"f": "G06"}, {"maxevals": 3000, "showits": 0}).feasible
print(len(recorder.buffer))
"""


def test_a_second_process_compiles_nothing():
    python(COUNT_COMPILATIONS)
    again = python(COUNT_COMPILATIONS)
    assert (again.stdout, again.stderr) == ("0\n", "")


def test_methods_load_while_numpy_raises_on_underflow():
    code = """
import numpy as np
from directgl import methods
np.seterr(all="raise")
print(all([methods.method_class(name) for name in methods.METHODS]))
"""
    assert python(code).stdout == "True\n"


def test_a_damaged_cache_is_compiled_again(tmp_path):
    code = """
import numpy as np
from directgl.core.point_table import point_table
print(point_table(np.eye(2), 2).max())
"""
    python(code, NUMBA_CACHE_DIR=str(tmp_path))
    files = list(tmp_path.rglob("*.nb?"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:500])
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "1\n"


def test_it_works_and_says_so_where_no_cache_can_be_written():
    # The tests may run as root, whom permissions do not stop.
    code = """
import tempfile
def refuse(*args, **keywords):
    raise PermissionError
tempfile.TemporaryFile = refuse  # how Numba tries a folder
import directgl
print(directgl.minimize(lambda x: 3 + x[0], [(-1, 1)], "GL", maxfev=1).fun)
"""
    done = python(code)
    assert done.stdout == "3.0\n"
    assert done.stderr.count("compiling") == 1


def test_importing_loads_no_extra():
    loaded = set(python("import sys, directgl; print(*sys.modules)").stdout.split())
    heavy = {
        "scipy.optimize",
        "matplotlib",
        "oct2py",
        "h5py",
        "dask",
        "mpi4py",
        "cma",
        "tqdm",
        "multiprocess",
    }
    assert not loaded & heavy
