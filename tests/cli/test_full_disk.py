"""Each file that a command writes, on a full disk: the error names it, and nothing is lost."""

import os
import stat
import sys

import pytest
from commands import command, refusal
from damage import full_disk

from directgl import bench

SOLVE = "solve Branin -m GL --maxfev 300"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def costs(results):
    return sorted((row.problem, row.cost) for row in bench.read(results))  # workers finish in any order


@pytest.mark.parametrize(
    ("words", "name"),
    [(f"{SOLVE} -o", "out.mat"), ("plot partition Branin --maxfev 20 -o", "out.svg"), ("compat", "folder")],
)
def test_the_earlier_file_stays_whole(words, name, tmp_path):
    assert command(words, tmp_path / name).status == 0
    before = contents(tmp_path)
    with full_disk(after=200):
        status, _, err = command(words, tmp_path / name)
    assert status == 2
    assert err.startswith(f"directgl: error: {tmp_path / name}")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("room", [0, 40, 250, 400])
def test_a_benchmark_goes_on_once_there_is_room(room, tmp_path):
    words, path = "bench Branin Hump Booth Beale -m GL --results", tmp_path / "results.csv"
    command(words, tmp_path / "whole.csv")
    with full_disk(after=room):
        status, _, err = command(words, path)
    assert status == 2
    assert err.startswith(f"directgl: error: {path}: ")
    kept = bench.read(path)
    assert command(words, path).status == 0
    assert bench.read(path)[: len(kept)] == kept
    assert costs(path) == costs(tmp_path / "whole.csv")


@pytest.mark.parametrize("room", [0, 10, 100, 2000])
def test_a_run_goes_on_once_there_is_room(room, tmp_path):
    whole = command(SOLVE)
    with full_disk(after=room):
        status, _, err = command(SOLVE, "--checkpoint", tmp_path / "run")
    assert (status, "can resume" in err) == (2, True)
    assert command(SOLVE, "--checkpoint", tmp_path / "run") == whole


def test_a_folder_is_refused_as_a_picture(tmp_path):
    (tmp_path / "out.png").mkdir()
    assert "cannot be written" in refusal("plot partition Branin -o", tmp_path / "out.png")


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_replacing_a_file_keeps_its_link_and_mode(tmp_path):
    real, link = tmp_path / "real.mat", tmp_path / "link.mat"
    real.touch(0o600)
    link.symlink_to(real)
    assert command(SOLVE, "-o", link).status == 0
    assert link.is_symlink()
    assert real.read_bytes().startswith(b"MATLAB")
    assert stat.S_IMODE(os.stat(real).st_mode) == 0o600
