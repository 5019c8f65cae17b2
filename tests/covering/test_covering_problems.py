"""Scaling, Tersoff clusters and the mandible model."""

import math
import pickle

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.spatial.transform import Rotation

from directgl import minimize, problems
from directgl.problems.covering import cluster, coordinates, mandible, scaling

PUBLISHED = {
    "Cola": 11.7464,
    "Silicon_3": -7.87,
    "Silicon_4": -15.71,
    "Silicon_5": -20.40,
    "Silicon_6": -26.52,
}


def solve(problem, maxfev, **more):
    return minimize(problem.f, problem.bounds, "blackbox", problem.args, maxfev=maxfev, **more)


@pytest.mark.parametrize(
    "problem", [*problems.suite("HansenJaumard"), *map(problems.get, PUBLISHED)], ids=repr
)
def test_the_known_minimiser_gives_the_known_minimum(problem):
    value = problem.f(problem.xmin, *problem.args)
    assert value == pytest.approx(problem.fmin, abs=1e-9)
    assert ((problem.bounds[:, 0] <= problem.xmin) & (problem.xmin <= problem.bounds[:, 1])).all()
    assert pickle.loads(pickle.dumps(problem)) == problem
    if problem.name in PUBLISHED:
        assert round(value, 4 if problem.name == "Cola" else 2) == PUBLISHED[problem.name]


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_scaling_recovers_points_from_their_distances(dimensions):
    distances = pdist(np.random.default_rng(1).uniform(size=(5, dimensions)))
    result = solve(scaling(squareform(distances), dimensions), 5000, f_min=0, f_min_rtol=1e-10)
    assert pdist(coordinates(result.x, dimensions)) == pytest.approx(distances, abs=1e-4)


def test_scaling_takes_either_triangle_and_weights():
    full = squareform([3.0, 4.0, 9.0])
    for matrix in full, np.tril(full), np.triu(full).tolist():
        problem = scaling(matrix, weights=squareform([1, 1, 0.5]))
        assert problem.f(np.array([3.0, 0.0, 4.0]), *problem.args) == 0.5 * (9 - 5) ** 2


def test_a_pair_without_weight_may_lie_as_far_apart_as_its_chain():
    chain = np.eye(4, k=1) + np.eye(4, k=-1)
    assert scaling(chain, 1, weights=chain).bounds.max() >= 3
    with_twins = np.diag([1.0, 0.0, 1.0], k=1)
    assert scaling(with_twins, 1, weights=chain).bounds.max() >= 2
    assert scaling(chain * 1e-10, 1, weights=chain).bounds.max() >= 3e-10


@pytest.mark.parametrize(
    ("potential", "numbers"),
    [
        ("Si(B)", (3264.7, 95.373, 8.7963, 3.6001, 0.33675, 22.956, 4.8381, 2.0417, 0, 1.1048, 0.073654)),
        (
            "Si(C)",
            (1830.8, 471.18, 6.7339, 4.7036, 1.0999e-6, 0.78734, 100390, 16.216, -0.59826, 1.0496, 0.05524),
        ),
    ],
)
def test_the_energy_of_a_right_angle_with_one_fading_bond(potential, numbers):
    a, b, push, pull, beta, nu, c, d, h, cutoff, _ = numbers
    g = 1 + c**2 / d**2 - c**2 / (d**2 + h**2)

    def bond(r, crowding):
        return a * math.exp(-push * r) - (1 + (beta * crowding) ** nu) ** (-0.5 / nu) * b * math.exp(
            -pull * r
        )

    expected = (bond(0.9, g / 2) + bond(0.9, 0) + (bond(cutoff, g) + bond(cutoff, 0)) / 2) / 2
    problem = cluster(3, potential)
    assert problem.f(np.array([0.9, 0, cutoff]), *problem.args) == pytest.approx(expected, rel=1e-9)
    assert math.isfinite(problem.f(np.zeros(3), *problem.args))


def test_the_mandible_model_undoes_known_motions():
    random = np.random.default_rng(3)
    middle, growth = random.uniform(-40, 40, (12, 3)), random.uniform(-15, 15, (12, 3))
    motions = np.array([[0.3, -0.2, 0.5, 10, -5, 8], [-0.4, 0.1, 0.2, -7, 12, 3]])
    first, last = (
        Rotation.from_euler("xyz", motion[:3]).inv().apply(middle + time * growth - motion[3:])
        for motion, time in zip(motions, (-1, random.uniform(0.5, 2, (12, 1))), strict=True)
    )
    problem = mandible(first, middle, last)
    assert problem.f(motions.ravel(), *problem.args) < 1e-11
    result = solve(problem, 100_000, f_min=0, f_min_rtol=1e-2)
    assert result.success
    assert result.x == pytest.approx(motions.ravel(), abs=0.02)


def test_partners_that_coincide_count_as_a_point():
    problem = mandible([[0, 0, 0]], [[3, 4, 0]], [[0, 0, 0]])
    assert problem.f(np.zeros(12), *problem.args) == 5


@pytest.mark.parametrize(
    ("build", "arguments", "message"),
    [
        (scaling, ([[0, 1, 2], [1, 0, 3]],), "square matrix"),
        (scaling, ([[0, 1], [2, 0]], 1), r"symmetric: \[1, 0\] is 2, but \[0, 1\] is 1"),
        (scaling, ([[0, -1], [-1, 0]], 1), "not be negative"),
        (scaling, ([[0, math.nan], [1, 0]], 1), r"dissimilarities\[0, 1\] is nan"),
        (scaling, ([[0], [1, 0]], 1), "rows of equal length"),
        (scaling, (np.ones((3, 3)), 3), "at most 2 dimensions"),
        (scaling, (np.ones((3, 3)), 2, np.ones((4, 4))), "weights have shape"),
        (cluster, (1,), "atoms must be at least 2"),
        (cluster, (101,), "the limit is 100"),
        (cluster, (3, "As"), r"Si\(B\), Si\(C\)"),
        (mandible, (np.ones((3, 5)),) * 3, r"first must have one row \(x, y, z\) per point"),
        (mandible, (np.ones((4, 3)), np.ones((4, 3)), np.ones((5, 3))), "last has 5"),
        (coordinates, (np.ones(4), 2), "4 variables fit no number of points"),
    ],
)
def test_bad_data_is_named(build, arguments, message):
    with pytest.raises(ValueError, match=message):
        build(*arguments)
