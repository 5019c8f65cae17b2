"""The heaps and the tree against the plain scan, which is the definition. Ties and jumps are hardest."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import directgl

SHAPES = {
    "bowl": lambda z: (z**2).sum(axis=1),
    "flat": lambda z: np.zeros(len(z)),
    "steps": lambda z: np.floor(4 * np.abs(z)).sum(axis=1),
    "rugged": lambda z: 10 + (z**2 - np.cos(9 * z)).sum(axis=1),
    "noise": lambda z: np.sin(1e9 * z).sum(axis=1),
    "slope": lambda z: 1e6 * z.sum(axis=1),
    "holes": lambda z: np.where(np.sin(7 * z[:, 0]) > 0.3, np.nan, np.abs(z).sum(axis=1)),
    "twins": lambda z: (((z * z - 0.25) ** 2).sum(axis=1) + 1) - 1,
    "rastrigin": lambda z: 10 * z.shape[1] + (25 * z**2 - 10 * np.cos(10 * np.pi * z)).sum(axis=1),
    "tiny": lambda z: 1e-17 * np.abs(z).max(axis=1),
}
LIMITS = {
    "none": None,
    "half": lambda z: 0.2 - z[:, 0],
    "ball": lambda z: 30 * (((z - 0.3) ** 2).sum(axis=1) - 0.3),
    "stripes": lambda z: np.sign(np.sin(11 * z.sum(axis=1))),
    "diagonal": lambda z: z.sum(axis=1) + 0.06,  # it leaves Rastrigin's function twin minima
    "line": lambda z: (None, 1e-4 * (z.sum(axis=1) - 0.1)),
}


def points_of(solve, shape, limit, shift):
    batches = []

    def f(points):
        batches.append(points)
        return SHAPES[shape](points - shift)

    solve(f, LIMITS[limit] and (lambda points: LIMITS[limit](points - shift)))
    return np.concatenate(batches).tolist() if batches else []


cases = {
    "name": st.sampled_from(["G", "L", "GL", "GLc", "GLce", "GLh"]),
    "shape": st.sampled_from(list(SHAPES)),
    "limit": st.sampled_from(list(LIMITS)),
    "shift": st.sampled_from([0.0, 1 / 3, 0.1234]),
    "n": st.sampled_from([1, 2, 2, 3, 5, 9]),
}


@settings(max_examples=100, deadline=None, derandomize=True)
@given(**cases)
def test_under_the_matlab_names(name, shape, limit, shift, n):
    def solver(prefix):
        opts = {"showits": 0, "maxevals": 4000, "maxits": 120, "vectorized": 1, "ept": 1e-6}
        program = getattr(directgl, f"{prefix}Direct_{name}")
        return lambda f, constraint: program({"f": f, "constraint": constraint}, [[-1, 1]] * n, opts)

    case = shape, limit if len(name) > 2 else "none", shift
    assert points_of(solver("d"), *case) == points_of(solver("s"), *case)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(**cases, first=st.sampled_from([(-1, 1), (0.5, 0.5), (1e9, 1e9 + 1e-4), (-3, 4)]))
def test_with_fixed_integer_and_retired_sides(name, shape, limit, shift, n, first):
    def solver(static):
        whole = [first == (-3, 4)] + [False] * (n - 1)
        more = {"maxfev": 3000, "integrality": whole, "vectorized": True, "options": {"static": static}}
        bounds = [first] + [(-1, 1)] * (n - 1)
        return lambda f, constraint: directgl.minimize(f, bounds, name, constraints=constraint, **more)

    case = shape, limit if len(name) > 2 else "none", shift
    assert points_of(solver(False), *case) == points_of(solver(True), *case)


def long_run(name, shape, limit, shift, n, **more):
    """Long enough for the tree, the bearings and the compiled step to take part."""

    def solve(f, constraint):
        directgl.minimize(f, [(-1, 1)] * n, name, (), constraint, 30_000, 400, vectorized=True, **more)

    return points_of(solve, shape, limit if len(name) > 2 else "none", shift)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(**cases, callback=st.sampled_from([None, lambda x: None]))
@example(name="GLc", shape="rastrigin", limit="diagonal", shift=0.1234, n=2, callback=None)
@example(name="GLce", shape="rastrigin", limit="diagonal", shift=0.1234, n=2, callback=None)
@example(name="GLh", shape="rastrigin", limit="diagonal", shift=0.1234, n=3, callback=None)
@example(name="GL", shape="rastrigin", limit="none", shift=0.1234, n=9, callback=None)
@example(name="L", shape="rugged", limit="none", shift=0.0, n=7, callback=None)  # stale entries fill a block
def test_long_runs(name, shape, limit, shift, n, callback):
    case = name, shape, limit, shift, n
    assert long_run(*case, callback=callback) == long_run(*case, options={"static": True})


def test_a_box_that_is_filed_twice():
    def solver(program):
        opts = {"showits": 0, "maxevals": 150_000, "maxits": 900, "vectorized": 1}
        return lambda f, constraint: program({"f": f, "constraint": constraint}, [[-1, 1]] * 3, opts)

    case = "noise", "ball", 0.1234
    assert points_of(solver(directgl.dDirect_GLce), *case) == points_of(solver(directgl.sDirect_GLce), *case)


@pytest.mark.parametrize("n", [64, 65, 150])
def test_more_sides_than_bits_in_a_word(n):
    def solver(static):
        more = {"maxfev": 20_000, "vectorized": True, "options": {"static": static}}
        return lambda f, _: directgl.minimize(f, [(-1, 1)] * n, "GL", **more)

    points = points_of(solver(False), "bowl", "none", np.linspace(0, 0.7, n))
    assert points == points_of(solver(True), "bowl", "none", np.linspace(0, 0.7, n))
    assert len(set(map(tuple, points))) == 20_000
