"""Argument orders, structs, options and printed lines."""

import pickle
import re
from collections import namedtuple
from dataclasses import dataclass

import numpy as np
import pytest
from recorded import recorded_problem
from watch import SQUARE, Watched, assert_same_run, bowl, rugged

import directgl
from directgl import Status, dGL, dGLce, struct

NAMES = ["G", "L", "GL", "GLc", "GLce", "GLce_min", "GLh"]
QUIET = {"showits": 0, "maxits": 8}


@pytest.mark.parametrize("name", NAMES)
def test_every_name_in_every_order(name):
    expected = getattr(directgl, f"d{name}")({"f": rugged, "bounds": SQUARE}, QUIET)
    for prefix in ("d", "dDirect_", "sDirect_"):
        solver = getattr(directgl, prefix + name)
        assert_same_run(solver({"f": rugged}, SQUARE, QUIET), expected)
        assert_same_run(solver({"f": rugged}, QUIET, np.array(SQUARE)), expected)
        assert_same_run(solver(rugged, bounds=SQUARE, opts=QUIET), expected)


def test_any_object_with_the_attributes_is_a_struct():
    @dataclass
    class Options:
        showits: bool = False
        maxits: float = 8.0

    class Problem:
        bounds = SQUARE
        constraint = None

        def f(self, x):
            return rugged(x)

    class Settings:
        showits, maxits = np.array([[0]]), np.array([[8.0]])

    filled = struct()
    filled.showits, filled["maxits"], filled.tol = 0, 8, []
    expected = dGL({"f": rugged, "bounds": SQUARE}, QUIET)
    for opts in (
        Options(),
        Settings(),
        filled,
        struct("showits", 0, maxits=8),
        namedtuple("O", QUIET)(**QUIET),
    ):
        assert_same_run(dGL(Problem(), opts), expected)


def test_the_result_unpacks_and_has_names():
    result = pickle.loads(pickle.dumps(dGL({"f": bowl, "bounds": SQUARE}, QUIET)))
    fval, x, history = result
    assert (fval, x.shape, history.shape) == (result.fval, (2,), (8, 4))
    assert (result.nit, result.nfev, result.status, result.violation) == (
        8,
        history[-1, 1],
        Status.MAXITER,
        0,
    )
    assert np.all(np.diff(history[:, 3]) > 0)


def test_a_record_of_zeros_still_holds_options(capsys):
    opts = np.array([[(0, 0)]], dtype=[("showits", object), ("maxevals", object)])  # as from SciPy's loadmat
    assert directgl.dDirect_Barrier_sub(bowl, SQUARE, opts).nit == 1
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("solver", [dGL, directgl.dDirect_Barrier_sub])
def test_misspellings_warn_at_the_callers_line(solver):
    with pytest.warns(UserWarning, match="'MaxEvals' is ignored. Did you mean 'maxevals'") as caught:
        solver({"f": bowl, "bounds": SQUARE}, {**QUIET, "MaxEvals": 5})
    assert caught[0].filename == __file__
    with pytest.warns(
        UserWarning, match="Problem.constraints is ignored. Did you mean 'constraint'"
    ) as caught:
        dGLce({"f": bowl, "bounds": SQUARE, "constraints": bowl}, QUIET)
    assert caught[0].filename == __file__


def test_a_box_program_says_that_it_ignores_a_constraint():
    with pytest.warns(UserWarning, match="Problem.constraint is ignored"):
        dGL({"f": bowl, "bounds": SQUARE, "constraint": Watched(fail_at=1)}, QUIET)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (({"bounds": SQUARE}, QUIET), "Problem.f must be a function"),
        (({"f": bowl}, QUIET), "bounds are missing"),
        (({"f": bowl}, SQUARE, SQUARE), "bounds twice"),
        (({"f": "Branin"}, {"vectorized": 1}), "Branin takes one point at a time"),
        (({"f": bowl}, SQUARE, {"maxits": "many"}), "opts.maxits must be a number"),
        (({"f": bowl}, SQUARE, {"tol": -1}), "opts.tol must be at least 0"),
        (({"f": bowl, "constraint": 3}, SQUARE), "Problem.constraint must be a function"),
    ],
)
def test_bad_input(arguments, text):
    with pytest.raises((ValueError, TypeError), match=text):
        dGLce(*arguments)


def test_printed_lines(capsys):
    directgl.dDirect_GLc(recorded_problem("g06"), {"testflag": 1, "globalmin": -6961.8138755802, "tol": 1})
    lines = capsys.readouterr().out.splitlines()
    assert "Searching for a feasible point" in lines[0]
    assert any(re.search(r"-5612\.1483164940 .* 159$", line) for line in lines)
    assert re.fullmatch(
        r"Iter:   14   f_min: -6901\.5099081387    time\(s\): [ \d]{4}\.\d{5}    fn evals:     1027",
        lines[-2],
    )
    assert lines[-1] == "Reached globalmin = -6961.8138755802 within tol = 1."


def test_showits_0_silences_everything(capsys):
    dGLce(recorded_problem("g06"), QUIET)
    assert capsys.readouterr() == ("", "")


def test_maxevals_is_overshot_by_the_last_iteration():
    fun = Watched()
    result = dGL({"f": fun, "bounds": SQUARE}, {"maxevals": 100, "showits": 0})
    assert result.history[-2, 1] <= 100 < result.nfev == fun.calls


def test_a_default_that_ends_the_run_is_named():
    result = directgl.dG({"f": lambda x: 1, "bounds": [[0, 1]]}, {"maxevals": 1e6, "showits": 0})
    assert "maxits = 1000" in result.message


@pytest.mark.parametrize(("name", "trisections"), [("G", 4), ("L", 4), ("GL", 4), ("GLh", 6)])
def test_maxdeep(name, trisections):
    fun = Watched(lambda x: x[0])
    result = getattr(directgl, f"d{name}")({"f": fun, "bounds": [[0, 1]]}, {"maxdeep": 5, "showits": 0})
    assert result.status == Status.MAXDEPTH
    assert result.fval == pytest.approx(0.5 / 3**trisections)


@pytest.mark.parametrize(
    "edges", [{"xl": lambda i: -i, "xu": lambda i: 1}, {"xl": lambda n: -np.arange(1, n + 1), "xu": np.ones}]
)
def test_a_problem_may_describe_itself(edges):
    def described(x=None):
        return {"nx": 0, "fmin": lambda n: 0, **edges} if x is None else bowl(x)

    opts = {"showits": 0, "testflag": 1}
    expected = dGL({"f": bowl}, [[-1, 1], [-2, 1], [-3, 1]], opts)
    assert_same_run(dGL({"f": described}, {**opts, "dimension": 3}), expected)


def test_args_reach_the_users_constraint_on_a_library_problem():
    problem = {"f": "Branin", "constraint": lambda x, least=-5: ([least - x[0]], []), "args": 9}
    assert directgl.dGLce(problem, {"showits": 0, "maxevals": 300}).x[0] >= 9


def test_a_self_describing_problem_keeps_the_users_args_and_minimum():
    def described(x=None, centre=0.0):
        return {"xl": 0, "xu": 1, "fmin": -1} if x is None else 5 + abs(x[0] - centre)

    result = dGL({"f": described, "args": 0.7, "fmin": 5}, {"showits": 0, "testflag": 1})
    assert (result.status, result.x.round(2).tolist()) == (Status.TARGET, [0.7])
    assert "globalmin = 5 " in dGL({"f": "Branin", "fmin": 5}, {"showits": 0, "testflag": 1}).message


def test_a_library_problem_brings_its_minimum():
    by_name = dGL({"f": "Hartman3"}, {"showits": 0, "testflag": 1})
    assert by_name.status == Status.TARGET
    assert_same_run(dGL(directgl.problems.get("Hartman3"), {"showits": 0, "testflag": 1}), by_name)


@pytest.mark.parametrize("name", ["nonlcon", "confun"])
def test_a_constraint_under_another_of_matlabs_names_warns(name):
    with pytest.warns(UserWarning, match=f"Problem.{name} is ignored. Did you mean 'constraint'"):
        directgl.dGLce({"f": sum, name: sum}, [[0, 1]], {"maxits": 1, "showits": 0})


def test_a_struct_is_not_a_sequence():
    with pytest.raises(TypeError, match="not iterable"):
        list(directgl.struct(maxits=1))
