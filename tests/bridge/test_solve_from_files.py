import json

import pytest
import scipy.io
from commands import command, refusal
from damage import damaged
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from with_octave import G06_BY_DIMENSION, needs_oct2py, write_function

import directgl
from directgl.cli import data_files

BOUNDS = [[-1.5, 2.25], [0, 1200]]
CLEAN = "name,lower,upper\nlänge,-1.5,2.25\nwidth,0,1200\n"
BOUNDS_FILES = {
    "clean.csv": CLEAN.encode(),
    "excel.csv": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode.txt": CLEAN.replace(",", "\t").encode("utf-16"),
    "unmarked.txt": CLEAN.encode("utf-16-le"),
    "old_mac.csv": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "german.csv": "sep=;\nGrenzen;;\n;;\nName;Min;Max\nLänge;–1,5;2,25\nBreite;0;1.200\n".encode("cp1252"),
    "quoted.csv": b'"-1.5","2.25",\n\n"0","1,200",\n',
    "swapped.csv": b",Upper bound,note,LB\n0,2.25,a,-1.5\n1,1200,b,0\n",
    "rows.csv": b"lb,-1.5,0\nub,2.25,1.2E+03\n",
    "ascii.dat": b"% saved with -ascii\n  -1.5000000e+00   2.2500000e+00\n   0.0000000e+00   1.2000000e+03\n",
    "pairs.json": b"\xef\xbb\xbf[[-1.5, 2.25], // length\n [0, 1200],]",
    "edges.json": b'{"lb": [-1.5, 0], "ub": ["2.25", 1200]}',
    "records.json": b'[{"name": "a", "lower": -1.5, "upper": 2.25}, {"lower": 0, "upper": 1200}]',
    "named.toml": b"[bounds]\r\nlength = [-1.5, 2.25]\r\nwidth = [0, 1_200]\r\n",
}
OPTIONS_FILES = {
    "long.csv": b"option,value\nMaxIts,3\nmethod,GL\ntol,0.5\n",
    "bare.csv": b"maxits;3\nmethod;GL\ntol;0,5\n",
    "wide.csv": b"maxits,method,ept\r\n3,GL,\r\n",
    "script.txt": b"maxits = 3;\nmethod = 'GL';\n",
    "flat.json": '{"maxiter": "3", "method": "GL", "showits": false, "globalmin": null}'.encode("utf-16"),
    "nested.toml": b'bounds = [[0, 1]]\n[opts]\nmaxits = 3\nmethod = "GL"\n',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def solved(*words):
    status, out, err = command("solve --json", *words)
    assert (status, err) == (0, "")
    return json.loads(out)


def branin(bounds):
    return directgl.minimize(directgl.problems.get("Branin").f, bounds, "GL", maxiter=3).x.tolist()


@pytest.mark.parametrize("name", BOUNDS_FILES)
def test_bounds_as_people_save_them(name, folder):
    (folder / name).write_bytes(BOUNDS_FILES[name])
    assert solved(f"Branin -m GL --maxiter 3 --bounds {name}")["x"] == branin(BOUNDS)


@pytest.mark.parametrize("name", OPTIONS_FILES)
def test_options_as_people_save_them(name, folder):
    (folder / name).write_bytes(OPTIONS_FILES[name])
    result = solved(f"Branin --options {name}")
    assert (result["method"], result["nit"]) == ("GL", 3)
    assert solved(f"Branin --options {name} --maxiter 2")["nit"] == 2


def test_one_workspace_gives_bounds_and_options():
    opts = {"maxits": 3, "showits": 0, "testflag": 0, "globalmin": 1e9}
    scipy.io.savemat("all.mat", {"xL": [-1.5, 0], "xU": [2.25, 1200], "wide": [[-9, 9]] * 2, "options": opts})
    assert solved("Branin -m GL --bounds all.mat --options all.mat")["x"] == branin(BOUNDS)
    assert solved("Branin -m GL --bounds all.mat:wide --options all.mat:options")["x"] == branin(
        [[-9, 9]] * 2
    )
    assert "Did you mean 'wide'" in refusal("solve Branin --bounds all.mat:wid")
    assert "would be overwritten" in refusal("solve Branin --options all.mat -o all.mat")


@pytest.mark.parametrize(
    ("flag", "name", "content", "message"),
    [
        ("bounds", "a.csv", b"0;1.200\n", "line 1: 1.200 could be 1.2 or 1200"),
        ("bounds", "a.csv", b'0,"1,200"\n', "line 1: 1,200 could be 1.2 or 1200"),
        ("bounds", "a.csv", b"#DIV/0!,1\n0,1\n", "line 1: expected a number, but found '#DIV/0!'"),
        ("bounds", "a.csv", b"lb,ub\n0,1\n0,\n", "line 3: expected a number, but found nothing"),
        ("bounds", "a.csv", b"a,0,1\nb,0,1\nTotal,0,2\n", "line 3 looks like a total"),
        ("bounds", "a.csv", b"1,0,1\n2,0,1\n", "two columns of numbers, but found 3"),
        ("bounds", "a.csv", b"", "no numbers"),
        ("bounds", "a.csv", b"PK\3\4\0\0\x08", "save it as CSV"),
        ("bounds", "a.csv", b"0,1\n" * 300_000, "over the limit"),
        ("bounds", "a.json", b"[[0, 1], [2]]", "rows of equal length"),
        ("bounds", "a.json", b"[" * 100_000, "recursion"),
        ("bounds", "a.json", b"[[0, " + b"9" * 400 + b"]]", "too large"),
        ("bounds", "a.json", b"/* " * 100_000, "Expecting value"),
        ("bounds", "a.csv", b"1 " * 2000 + b"\n1" * 2000, "over the limit"),
        ("data", "a.csv", b"x,y\n1,2\nn/a,n/a\n3,4\n", "line 3: expected a number"),
        ("data", "a.csv", b"x,y\n", "no numbers"),
        ("bounds", "a.toml", b"bounds = [[0, 1]\nx", "line 2"),
        ("options", "a.json", b'{"maxits": 1, "maxits": 2}', "maxits is given twice"),
        ("options", "a.json", b'{"maxits": 1, "maxiter": 2}', "sets maxits twice"),
        ("options", "a.csv", b"name,value\n,1200\ntol,0.5\n", "line 2: the value 1200 has no name"),
        ("options", "a.json", b"[1]", "options by name"),
        ("options", "a.yaml", b"", "must end in .mat"),
    ],
    ids=lambda value: value[:12] if isinstance(value, bytes) else value,
)
def test_an_unclear_file_is_refused_with_its_name(flag, name, content, message, folder):
    (folder / name).write_bytes(content)
    error = refusal(f"solve Branin --{flag} {name}")
    assert name in error
    assert message in error


@pytest.mark.parametrize(
    ("read", "files"),
    [
        (data_files.read_bounds, BOUNDS_FILES),
        (data_files.read_options, OPTIONS_FILES),
        (lambda name: data_files.read_data(name, squeeze=True), BOUNDS_FILES),
    ],
    ids=["bounds", "options", "data"],
)
@settings(
    derandomize=True,
    max_examples=150,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_with_its_name(read, files, data, folder):
    name = data.draw(st.sampled_from(list(files)))
    (folder / name).write_bytes(data.draw(damaged(files[name])))
    try:
        read(name)
    except ValueError as error:
        assert str(error).startswith(f"{name}: ")  # noqa: PT017  either outcome is right


@settings(
    derandomize=True,
    max_examples=60,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    pairs=st.lists(st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=2), min_size=1, max_size=4),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " ."]),
    heading=st.booleans(),
)
def test_a_table_is_never_misread(pairs, marks, heading, folder):
    rows = [["lower", "upper"]] * heading + [[repr(x).replace(".", marks[1]) for x in pair] for pair in pairs]
    (folder / "a.csv").write_text("\n".join(map(marks[0].join, rows)))
    try:
        assert data_files.read_bounds("a.csv").tolist() == pairs
    except ValueError as error:
        assert "could be" in str(error)  # noqa: PT017  such as 1,125


def test_an_unknown_option_or_unwritable_output_stops_it_before_the_run(folder):
    (folder / "a.toml").write_text("lentol = 1")
    assert "Did you mean 'len_tol'" in refusal("solve Branin -m GL --options a.toml")
    assert "cannot be written" in refusal("solve Branin -o absent/a.mat")
    assert "would be overwritten" in refusal("solve Branin --checkpoint a.mat -o ./a.mat")
    assert "must be a .mat file" in refusal("solve Branin -o a.csv")


def test_bounds_and_the_number_of_variables_must_agree(folder):
    assert "Branin has n = 2 variables" in refusal("solve Branin --bounds 0:1")
    with pytest.raises(ValueError, match="Branin has n = 2 variables"):
        directgl.dGL("Branin", [[0, 1]] * 3)
    (folder / "sums.py").write_text("bounds = [(0, 1)] * 2\nf = sum\none = {'f': sum, 'bounds': [(0, 1)]}\n")
    assert "-n is 3, but sums.py has 2 pairs" in refusal("solve sums.py:f -n 3")
    assert len(solved("sums.py:one -n 3 --maxfev 5")["x"]) == 3


def test_a_problem_that_scales_takes_its_size_and_minimum_from_the_bounds():
    known = directgl.problems.get("Styblinski_Tang", 3).fmin
    by_command = solved("Styblinski_Tang --bounds -5:5 -5:5 -5:5 -m GL --tol 1")["fun"]
    by_call = directgl.dGL("Styblinski_Tang", [[-5, 5]] * 3, {"testflag": 1, "tol": 1, "showits": 0}).fval
    assert [by_command, by_call] == pytest.approx([known, known], rel=0.01)


def test_an_original_program_may_be_named_in_any_letter_case():
    assert solved("Branin -m ddirect_gl --maxiter 2")["method"] == "dDirect_GL"


def test_data_are_the_second_argument(folder):
    (folder / "fit.py").write_text("def f(x, data):\n    return ((data.y - x[0]) ** 2).sum()\n")
    scipy.io.savemat("data.mat", {"y": [1.0, 2.0, 6.0]})
    assert solved("fit.py:f --data data.mat --bounds 0:5 --maxfev 200")["x"] == [pytest.approx(3, abs=1e-4)]


@needs_oct2py
def test_an_original_program_on_an_m_file_saves_its_result(folder):
    (folder / "G06.m").write_text(G06_BY_DIMENSION)
    assert solved("G06.m -m dDirect_GLc --tol 1 -o out.mat")["nfev"] == 1027
    saved = directgl.load_mat("out.mat")
    assert saved.history[-1, :3].round(10).tolist() == [14, 1027, -6901.5099081387]
    assert (saved.fval, saved.x.shape) == (saved.history[-1, 2], (2,))


@needs_oct2py
def test_m_files_with_a_constraint_and_data(folder):
    write_function(folder, "cost", "disp('noise'); y = (x(1) - data(2, 1))^2;", inputs="x, data")
    write_function(folder, "limit", "c = x(1) - data(1, 2); ceq = [];", "[c, ceq]", "x, data")
    (folder / "data.csv").write_text("a,b\n1,2\n3,4\n")
    status, out, err = command(
        "solve cost.m --constraint limit.m --data data.csv --bounds 0:5 -m GLc --maxiter 9 --json"
    )
    assert (status, json.loads(out)["x"]) == (0, [pytest.approx(2, abs=1e-2)])
    assert "noise" in err


@needs_oct2py
def test_an_octave_error_is_one_line_with_its_place(folder):
    write_function(folder, "cost", "y = x(3);")
    assert "cost.m, line 2" in refusal("solve cost.m --bounds 0:1")
    assert "bounds are missing" in refusal("solve cost.m")
