"""`directgl solve` on the library's problems and on Python files."""

import json
import random
import sys

import pytest
from commands import command, refusal

import directgl
from directgl import problems

BOWL = "def f(x):\n    return (x[0] + 1) ** 2 + (x[1] - 2) ** 2  # Žilinskas\n"
QUICK = "--method GL --maxfev 300"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in the working folder. Whatever it imports is forgotten after the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def write(text, name="model.py", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))

    yield write
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__") if module else None).startswith(str(tmp_path)):
            del sys.modules[name]


def solved(*words):
    status, out, _ = command("solve", *words, "--json")
    result = json.loads(out, parse_constant=pytest.fail)
    assert status == (0 if result["success"] else 1)
    return result


def test_json_holds_what_minimize_returns():
    ackley = problems.get("Ackley", 3)
    result = directgl.minimize(ackley.f, ackley.bounds, "GL", maxfev=300)
    assert solved("Ackley -n 3", QUICK) == {
        "format": 1,
        "method": "GL",
        "x": result.x.tolist(),
        "fun": result.fun,
        "success": True,
        "status": "maxfev",
        "message": result.message,
        "nfev": 300,
        "nit": result.nit,
        "feasible": True,
        "maxcv": 0.0,
    }


def test_text_shows_the_known_minimum_and_the_bar_stays_off_it():
    status, out, err = command("solve Gomez -m GLce --tol 1 --progress")
    assert status == 0
    assert out.startswith("Reached f_min")
    assert {"f", "known", "x", "violation", "evaluations"} <= {line.split()[0] for line in out.splitlines()}
    assert "eval" in err


def test_missing_the_target_exits_with_1():
    assert command("solve Branin -m GL --tol 1e-8 --maxfev 20").status == 1


@pytest.mark.parametrize("words", ["--option L=200", "--options opts.toml"])
def test_a_required_option_may_come_apart_from_the_method(write, words):
    write("L = 200", "opts.toml")
    call = "Branin --maxfev 50 -m"
    assert solved(call, "lipschitz", words)["gap"] == solved(call, "lipschitz:L=200")["gap"]


def test_linear_constraints_reach_the_methods_that_need_matrices():
    assert solved("Horst1 -m lv-disimpl --tol 0.01")["fun"] == pytest.approx(-1.0625)


@pytest.mark.parametrize("bounds", ["--bounds -5:5 -5:5", "--bounds=-5e0,5 -n 2"])
def test_a_function_in_a_file(write, bounds):
    write(BOWL)
    result = solved("model.py:f -m GL --f-min -0e0", bounds)
    assert result["status"] == "target"
    assert result["x"] == pytest.approx([-1, 2], abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(write, encoding):
    write(BOWL.replace("\n", "\r\n"), encoding=encoding)
    assert solved("model.py:f --bounds -5:5 -n 2", QUICK)["fun"] < 1e-3


def test_the_file_can_give_bounds_constraints_and_integers(write):
    write(f"{BOWL}bounds = [(-5, 5)] * 2\nintegrality = [1, 0]\nconstraints = lambda x: [0.5 - x[0]]")
    assert solved("model.py:f -m GLce --maxfev 500")["x"] == pytest.approx([1, 2], abs=0.01)


def test_a_problem_struct_and_a_named_constraint(write):
    write(f"{BOWL}problem = dict(f=f, bounds=[(-5, 5)] * 2)\ndef low(x): return [x[1]], []")
    assert solved("model.py:problem -m GLce --constraint low")["x"] == pytest.approx([-1, 0], abs=0.02)


def test_the_file_runs_as_a_module_among_its_neighbours(write):
    write(BOWL, "neighbour.py")
    write("from neighbour import f\nprint('loading')\nassert __name__ != '__main__'", "random.py")
    assert solved("random.py:f --bounds -5:5 -n 2", QUICK)["fun"] < 1e-3
    assert sys.modules["random"] is random


def test_workers_find_the_same_point(write):
    write(BOWL)
    call = "model.py:f --bounds -5:5 -n 2", QUICK
    assert solved(*call, "--workers 2") == solved(*call)


def test_a_checkpoint_spares_the_evaluations_that_it_holds(write):
    write("def f(x):\n    print('called')\n    return abs(x[0] - 0.3)")
    call = "solve model.py:f --bounds 0:1 -m GL --checkpoint run.log --maxfev"
    assert [command(call, budget).out.count("called") for budget in ("30", "50")] == [30, 20]


def test_nothing_defined_is_still_valid_json(write):
    write("def f(x): return float('nan')")
    result = solved("model.py:f --bounds 0:1", QUICK)
    assert (result["fun"], result["success"]) == (None, False)


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        (BOWL, "other.py:f --bounds 0:1", "other.py: No such file"),
        (BOWL, "model.py --bounds 0:1", "name the function too"),
        (BOWL, "model.py:g --bounds 0:1", "model.py defines no 'g'"),
        (BOWL, "model.py:f", "bounds are missing"),
        (BOWL, "model.py:f --bounds 0 1", "LOWER:UPPER"),
        (BOWL, "model.py:f --bounds 0:1 0:1 -n 3", "has 2 pairs"),
        (BOWL, "model.py:f --bounds -inf:1 0:1", "must be a finite number"),
        (BOWL, "model.py:f --bounds 0:1 0:1 --tol 1", "give --f-min"),
        (BOWL, "model.py:f --bounds 0:1 0:1 --option len_toll=1", "Did you mean 'len_tol'"),
        (BOWL, "model.py:f --bounds 0:1", "model.py, line 2: IndexError"),
        ("f = 3", "model.py:f --bounds 0:1", "must be a function"),
        ("\ndef f(x)", "model.py:f --bounds 0:1", "model.py, line 2: SyntaxError"),
        ("import no_such_thing", "model.py:f --bounds 0:1", "line 1: ModuleNotFoundError"),
        ("raise SystemExit(0)", "model.py:f --bounds 0:1", "line 1: SystemExit"),
        ("", "Ackley --vectorized", "leave out --vectorized"),
        ("", "Ackley --tol -1", "tol must be at least 0, not -1"),
        ("", "Ackley -m GL:statc=true", "Did you mean 'static'"),
        ("", "Akley", "Did you mean 'Ackley'"),
    ],
)
def test_bad_input_gets_one_line(write, text, words, message):
    write(text)
    assert message in refusal("solve -m GL", words)
