import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from with_octave import (
    G06_BY_COORDINATE,
    G06_BY_DIMENSION,
    G06_LINES,
    needs_oct2py,
    write_function,
)

import directgl
from directgl import toolbox
from directgl.matlab.octave import session

pytestmark = needs_oct2py
SQUARE = [[-1, 2], [-1, 2]]
SHORT = {"maxits": 6, "showits": 0}
BOWL = "y = (x(1) - 0.3) * (x(1) - 0.3) + x(2) * x(2);"


def bowl(x):
    return (x[0] - 0.3) * (x[0] - 0.3) + x[1] * x[1]


def assert_same(first, second):
    assert first.history[:, :3].tolist() == second.history[:, :3].tolist()
    assert first.x.tolist() == second.x.tolist()


@pytest.fixture
def batches(monkeypatch):
    """The size of each batch that crosses to Octave."""
    sizes, call = [], session.call

    def counted(function, action, given):
        if action == "evaluate":
            sizes.append(given["points"].shape[1])
        return call(function, action, given)

    monkeypatch.setattr(session, "call", counted)
    return sizes


@pytest.mark.parametrize("source", [G06_BY_COORDINATE, G06_BY_DIMENSION], ids=["v1.0", "later"])
def test_a_self_describing_problem_prints_the_figures_of_directgos_readme(source, tmp_path, capsys):
    (tmp_path / "G06.m").write_bytes(b"% pages 251\x96256\r\n" + source.replace("\n", "\r\n").encode())
    directgl.dDirect_GLc({"f": tmp_path / "G06.m"}, {"testflag": 1, "tol": 1})
    printed = capsys.readouterr().out
    assert re.search(G06_LINES, printed)
    assert "warning" not in printed


@pytest.mark.parametrize("xl", ["@(i) -i", "@(n) -(1:n)"])
def test_a_problem_of_any_size_takes_the_dimension(xl, tmp_path):
    body = (
        f"if nargin == 0, y = struct('nx', 0, 'xl', {xl}, 'xu', @(i) 5, 'fmin', @(n) 2 * n); else, y = 0; end"
    )
    problem = directgl.load_m(write_function(tmp_path, "scalable", body), dimension=3)
    assert (problem.bounds.tolist(), problem.fmin) == ([[-1, 5], [-2, 5], [-3, 5]], 6)


@pytest.mark.parametrize("program", ["dGLce", "dGLh"])
def test_a_batch_costs_one_call_and_gives_what_python_does(program, tmp_path, batches):
    guard = "assert(x(1) + x(2) >= 0.8);" if program == "dGLh" else ""  # GLh must not call it there
    f = write_function(tmp_path, "cost", f"assert(iscolumn(x)); {guard}\n{BOWL}")
    constraint = write_function(tmp_path, "limit", "c = 0.8 - (x(1) + x(2)); ceq = [];", "[c, ceq]")
    solver = getattr(directgl, program)
    result = solver({"f": str(f), "constraint": str(constraint)}, SQUARE, SHORT)
    assert_same(result, solver({"f": bowl, "constraint": lambda x: 0.8 - (x[0] + x[1])}, SQUARE, SHORT))
    assert sum(batches) == result.nfev
    assert len(batches) <= result.nit + 1


def test_args_reach_an_m_constraint_on_a_library_problem(tmp_path):
    east = write_function(tmp_path, "east", "c = least - x(1); ceq = [];", "[c, ceq]", "x, least")
    assert directgl.dGLce({"f": "Branin", "constraint": east, "args": 9}, SHORT).x[0] >= 9


def test_the_functions_take_turns_as_in_the_originals(tmp_path):
    f = write_function(tmp_path, "simulate", "global latest; latest = x; y = sum(x);")
    check = write_function(tmp_path, "check", "global latest; c = ~isequal(latest, x);", "c")
    result = directgl.dGLc({"f": f, "constraint": check}, SQUARE, SHORT)
    assert_same(result, directgl.dGLc({"f": sum}, SQUARE, SHORT))


def test_names_are_found_in_the_current_folder_and_before_the_librarys(tmp_path, monkeypatch):
    write_function(tmp_path, "Branin", BOWL)
    write_function(tmp_path, "half", "c = 0.5 - x(1);", "c")
    monkeypatch.chdir(tmp_path)
    result = directgl.dGLc({"f": "Branin", "constraint": "half"}, SQUARE, SHORT)
    assert_same(result, directgl.dGLc({"f": bowl, "constraint": lambda x: 0.5 - x[0]}, SQUARE, SHORT))


def test_one_function_may_move_to_python_before_the_other(tmp_path):
    f = write_function(tmp_path, "cost", "y = (x(1) - a) * (x(1) - a) + x(2) * x(2);", inputs="x, a")
    mixed = directgl.dGLc({"f": f, "constraint": lambda x, a: a - x[1], "args": 0.3}, SQUARE, SHORT)
    assert_same(mixed, directgl.dGLc({"f": bowl, "constraint": lambda x: 0.3 - x[1]}, SQUARE, SHORT))


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("données 模型.csv", "'données 模型.csv'"),
        (Path("é.csv"), "'é.csv'"),
        ({"names": [["é", "b"], "ü"], "n": 2}, "struct('names', {{{'é', 'b'}, 'ü'}}, 'n', 2)"),
        ([directgl.struct(name="é"), directgl.struct(name="b")], "struct('name', {'é', 'b'})"),
        (list(np.arange(3)), "[0; 1; 2]"),
        (range(3), "[0; 1; 2]"),
        ([[1, 2], [3, 4j]], "[1, 2; 3, 4i]"),
    ],
)
def test_args_arrive_whole(given, wanted, tmp_path):
    body = f"wanted = {wanted}; y = isequal(a, wanted) && strcmp(class(a), class(wanted));"
    assert directgl.load_m(write_function(tmp_path, "same", body, inputs="x, a"), args=(given,)).f([0]) == 1


def test_vectorised_files_get_a_row_per_point(tmp_path):
    f = write_function(tmp_path, "rows_cost", "assert(all(x(:, 2) >= 0.2)); y = x(:, 1) + x(:, 2);")
    constraint = write_function(tmp_path, "rows_limit", "c = 0.2 - x(:, 2); ceq = [];", "[c, ceq]")
    result = directgl.dGLh({"f": f, "constraint": constraint}, SQUARE, SHORT | {"vectorized": 1})
    assert_same(result, directgl.dGLh({"f": sum, "constraint": lambda x: 0.2 - x[1]}, SQUARE, SHORT))


def test_workers_run_their_own_octave(tmp_path):
    result = directgl.dGL({"f": write_function(tmp_path, "cost", BOWL)}, SQUARE, SHORT | {"cores": 2})
    assert_same(result, directgl.dGL({"f": bowl}, SQUARE, SHORT))


@pytest.mark.parametrize(
    "name", ["my models", "it's", 'a "b', "Žilinskas é 模型", "a');disp('b", '");disp("c', "50% [a]*", "a:b"]
)
def test_any_folder_name_is_only_a_name(name, tmp_path, capsys):
    if os.name == "nt" and re.search('["*:]', name):
        pytest.skip("Windows has no such names")
    write_function(tmp_path / name, "helper_beside", f"y = x + {len(name)};")
    problem = directgl.load_m(write_function(tmp_path / name, "cost", "y = helper_beside(x(1));"))
    assert problem.f([1.0]) == 1 + len(name)
    assert capsys.readouterr().out == ""


def test_a_file_name_need_not_be_an_identifier(tmp_path):
    file = write_function(tmp_path, "cost", "y = x(2);").rename(tmp_path / "coût (2).m")
    problem = directgl.load_m(file)
    assert problem.f([1, 7]) == 7
    with pytest.raises(directgl.OctaveError, match=re.escape(f"{file}, line 2")):
        problem.f([1])


def test_namesakes_and_edits_are_told_apart(tmp_path, monkeypatch):
    first, second = (directgl.load_m(write_function(tmp_path / str(y), "cost", f"y = {y};")) for y in (1, 2))
    monkeypatch.chdir(tmp_path / "1")
    assert [first.f([0]), second.f([0]), first.f([0])] == [1, 2, 1]
    assert directgl.load_m(tmp_path / "2/cost.m").f([0]) == 2
    assert directgl.load_m(write_function(tmp_path / "2", "cost", "y = 3;")).f([0]) == 3


def test_an_error_gives_each_file_and_line(tmp_path):
    inner = write_function(tmp_path / "é", "inner", "\n\nerror('no mesh at %g, désolé', x(1));")
    outer = write_function(tmp_path / "é", "outer", "y = inner(x);")
    with pytest.raises(directgl.OctaveError) as raised:
        directgl.dGL({"f": outer}, SQUARE, SHORT)
    assert str(raised.value) == f"no mesh at 0.5, désolé\n  in {inner}, line 4\n  in {outer}, line 2"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("y = (1 + ;", r"parse error near line 2 of file .*cost\.m"),
        ("y = x;", r"one number, but returned 2 at x = \[0.5;0.5\]"),
        ("y = sqrt(-x(1));", "real numbers, but returned a complex value"),
        ("y = 'a';", "real numbers, but returned a char"),
        ("z = 1;", "'y' undefined|some elements undefined|returned no value|fewer than nargout"),
        ("exit(3);", "Octave ended"),
    ],
)
def test_a_faulty_objective_is_named_and_the_next_run_works(body, message, tmp_path):
    with pytest.raises(directgl.OctaveError, match=message):
        directgl.dGL({"f": write_function(tmp_path, "cost", body)}, SQUARE, SHORT)
    assert directgl.load_m(write_function(tmp_path, "fine", "y = 4;")).f([0]) == 4


def test_odd_but_valid_objectives(tmp_path, capsys):
    body = "v = x(1); clear all; fclose('all'); disp('hello'); y = int8(3);"
    problem = directgl.load_m(write_function(tmp_path, "tidy", body))
    assert problem.f([[1], [2]]).tolist() == [3, 3]
    assert capsys.readouterr().out == "hello\n" * 2


def test_the_session_is_oct2pys_own(tmp_path):
    problem = directgl.load_m(write_function(tmp_path, "cost", "global shift; y = sum([x; shift]);"))
    import oct2py

    oct2py.octave.eval("global shift; shift = 2;")
    assert problem.f([1]) == 3
    oct2py.octave.restart()
    assert problem.f([1]) == 1


def test_octave_starts_in_a_folder_of_any_name(tmp_path):
    folder = tmp_path / ("é'" if os.name == "nt" else 'é");disp("ran')
    write_function(folder, "cost", "y = load('shift.txt');")
    (folder / "shift.txt").write_text("5")
    script = "import directgl; print(directgl.load_m('cost.m').f([0]))"
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("5.0\n", "")


def test_constraints_of_changing_length_are_padded(tmp_path):
    f = write_function(tmp_path, "cost", "y = NaN;")
    varying = write_function(tmp_path, "varying", "c = 1:x(1); ceq = single(x(1));", "[c, ceq]")
    c, ceq = directgl.load_m(f, varying).constraint([[0], [2], [1]])
    assert (c.tolist(), ceq.tolist()) == ([[0, 0], [1, 2], [1, 0]], [[0], [2], [1]])


def test_missing_things_are_named(tmp_path):
    (tmp_path / "steps.m").write_text("y = 1;")
    with pytest.raises(directgl.OctaveError, match=r"steps\.m is a script"):
        directgl.load_m(tmp_path / "steps.m")
    with pytest.raises(FileNotFoundError, match=r"absent\.m"):
        directgl.dGL({"f": str(tmp_path / "absent.m")}, SQUARE)
    with pytest.raises(FileNotFoundError, match=r"no file absent\.m"):
        directgl.dGLc({"f": bowl, "constraint": "absent"}, SQUARE)
    with pytest.raises(ValueError, match="bounds are missing, and cost does not describe any"):
        directgl.dGL({"f": write_function(tmp_path, "cost", BOWL)})


@pytest.mark.skipif(os.name == "nt", reason="oct2py cannot interrupt Octave on Windows")
def test_ctrl_c_reaches_the_caller(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = "y = x(1); if y > 0, fclose(fopen('started', 'w')); pause(300); end"
    problem = directgl.load_m(write_function(tmp_path, "slow", body))

    def interrupt():
        deadline = time.monotonic() + 200
        while not (tmp_path / "started").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach only the main thread")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        problem.f([1])
    signal.signal(signal.SIGINT, before)
    assert problem.f([-2]) == -2


@pytest.mark.skipif(os.name == "nt", reason="oct2py cannot interrupt Octave on Windows")
@pytest.mark.parametrize(("step", "after"), [("sendline", False), ("sendline", True), ("expect", True)])
def test_ctrl_c_at_any_step_of_a_call_leaves_octave_in_step(step, after, tmp_path, monkeypatch):
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach only the main thread")
    problem = directgl.load_m(write_function(tmp_path, "cost", BOWL))
    assert problem.f([0.3, 1]) == 1
    engine = session.identity()
    child = engine.repl.child
    usual = getattr(child, step)

    def interrupted(*arguments, **keywords):
        monkeypatch.undo()
        if after:
            usual(*arguments, **keywords)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(child, step, interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        problem.f([0.3, 2])
    signal.signal(signal.SIGINT, before)
    assert [problem.f([0.3, y]) for y in (3, 4, 5)] == [9, 16, 25]
    assert session.identity() is engine  # with the user's globals and packages


def test_the_toolbox_passes_x_as_matlab_does(tmp_path, batches):
    by_row = write_function(tmp_path, "by_row", "y = x * x.';")
    limit = write_function(tmp_path, "row_limit", "c = 0.5 - x * [1; 0]; ceq = [];", "[c, ceq]")
    options = toolbox.optimset("Display", "off", "Algorithm", "GLc", "MaxIter", 4)
    x, _, _, output = toolbox.direct(by_row, 2, [0, -1], -0.5, [], [], [-1, -1], [2, 2], limit, options)
    assert (x.tolist(), sum(batches), len(batches)) == ([0.5, 0.5], output.funccount, 5)
    by_column = write_function(tmp_path, "by_column", "y = x.' * x;")
    for file, x0 in ((by_row, [[1, 2]]), (by_column, [1, 2])):
        np.testing.assert_allclose(toolbox.fmincon(file, x0, lb=[1, -5]).x, [1, 0], atol=1e-6)


def test_minimize_takes_a_loaded_file(tmp_path):
    problem = directgl.load_m(write_function(tmp_path, "cost", BOWL))
    assert_same(*(directgl.minimize(f, SQUARE, "GL", maxfev=50) for f in (problem.f, bowl)))
    with pytest.raises(TypeError, match="args from load_m"):
        directgl.minimize(problem.f, SQUARE, args=(1,))


@pytest.mark.parametrize("size", [0, 100, 150])
def test_a_reply_that_a_full_disk_cuts_short_is_explained(size, tmp_path, monkeypatch):
    problem = directgl.load_m(write_function(tmp_path, "cost", BOWL))
    assert problem.f([0.3, 2]) == 4
    core = sys.modules["oct2py.core"]
    read = core.read_file
    with monkeypatch.context() as full:
        full.setattr(core, "read_file", lambda path, *more: os.truncate(path, size) or read(path, *more))
        with pytest.raises(OSError, match=r"is the disk of .* full"):
            problem.f([0.3, 1])
    assert problem.f([0.3, 3]) == 9
