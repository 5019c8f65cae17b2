"""Results that watchers collect, which they do on rank 0 alone."""

from parallel_cases import mpiexec, notes

SCRIPT = """
import directgl
from parallel_cases import note

for workers in (1, "mpi"):
    front = directgl.pareto(lambda x: (x[0], 1 - x[0]), [(0, 1)], maxfev=50, workers=workers)
    note("fronts", (front.success, front.x.tolist()))
    problems = [{"fun": lambda x: x[0], "bounds": [(low, 2)]} for low in (0, 1)]
    found = directgl.minimize_many(problems, maxfev=40, workers=workers)
    note("sets", (found.success, found.fun.tolist()))
"""


def test_every_rank_gets_the_front_and_the_sets_results(tmp_path):
    done = mpiexec(2, SCRIPT, tmp_path)
    assert done.returncode == 0, done.stderr
    for name in ("fronts", "sets"):
        first, *others = notes(tmp_path / name)
        assert first.startswith("(True, [")
        assert others == [first] * 3
