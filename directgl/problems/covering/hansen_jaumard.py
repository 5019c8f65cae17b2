"""Ten problems of two variables with known Lipschitz constants, as the suite "HansenJaumard".

Žilinskas's thesis cites them by their numbers in Hansen and Jaumard's survey. The formulas are reconstructed,
and not checked against that text. Each constant is the largest gradient norm, rounded up: those usually
quoted for problems 10, 12 and 13 (17.034, 56.852 and 988.82) are rounded down, and so are not valid.
"""

from math import cos, exp, log, pi, sin, sqrt
from typing import Any

from directgl.problems.family import Decorator, Family
from directgl.problems.problem import Array

SOURCE = "Hansen and Jaumard, Lipschitz optimization, in Handbook of Global Optimization (1995)"

family = Family()

# By problem name, the options of the method "lipschitz" in the published runs.
SETTINGS: dict[str, dict[str, float]] = {}


def _problem(number: int, bounds: Any, lipschitz: float, eps: float, fmin: float, xmin: Any) -> Decorator:
    name = f"HansenJaumard_{number}"
    SETTINGS[name] = {"L": lipschitz, "eps": eps}
    return family.fixed(name, bounds, fmin=fmin, xmin=xmin, source=SOURCE)


@_problem(1, (0, 1), 50.2665, 0.355, fmin=-2.5199725885982076, xmin=[1, 0.6349220437])
def ripple(v: Array) -> float:
    x, y = v
    return -4 * x * y * sin(4 * pi * y)


@_problem(2, (0, 1), 6.3183, 0.0446, fmin=-1 - 2 * sin(2), xmin=[(pi / 2 - 1) / 2, 0])
def sines(v: Array) -> float:
    x, y = v
    return -sin(2 * x + 1) - 2 * sin(3 * y + 2)


@_problem(5, (0, 10), sqrt(2), 0.1, fmin=-0.39665296108547105, xmin=[0.6532711871, 0])
def damped_sine(v: Array) -> float:
    x, y = v
    return abs(y) - exp(-x * x) * sin(x)


@_problem(7, [(-3, 3), (-1.5, 4.5)], 12781.7, 542, fmin=0, xmin=[1, 1])
def rosenbrock(v: Array) -> float:
    x, y = v
    return 100 * (y - x * x) ** 2 + (x - 1) ** 2


@_problem(8, [(-2.5, 3.5), (-1.5, 4.5)], 86.3134, 3.66, fmin=0.45, xmin=[3.4, -1.5])
def quadratic(v: Array) -> float:
    x, y = v
    return (x - 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


@_problem(9, (-2, 2), 2225892, 62900, fmin=3, xmin=[0, -1])
def goldstein_price(v: Array) -> float:
    x, y = v
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)
    return first * (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y))


@_problem(
    10, [(-1.5, 4), (-3, 3)], 17.0343, 0.691, fmin=-sqrt(3) / 2 - pi / 3, xmin=[0.5 - pi / 3, -0.5 - pi / 3]
)
def mccormick(v: Array) -> float:
    x, y = v
    return sin(x + y) + (x - y) ** 2 - 1.5 * x + 2.5 * y + 1


@_problem(11, (1, 2), 47.426, 0.335, fmin=0.16904267919645033, xmin=[1.7954028496, 1.3778597781])
def penalised(v: Array) -> float:
    x, y = v
    return (x - 2) ** 2 + (y - 1) ** 2 + 0.04 / (1 - x * x / 4 - y * y) + 5 * (x - 2 * y + 1) ** 2


@_problem(12, (1, 3), 56.8521, 0.804, fmin=1.7441520055877389, xmin=[1.743452087, 2.02969471])
def gear_train(v: Array) -> float:
    x, y = v
    return 0.1 * (12 + x * x + (1 + y * y) / (x * x) + (x * x * y * y + 100) / (x * y) ** 4)


@_problem(13, (0.01, 1), 988.83, 6.92, fmin=1.7987962795851e-4, xmin=[0.015781741781, 0.010521175749])
def log_cosines(v: Array) -> float:
    x, y = v
    return (x * x + y * y) / 2 - cos(10 * log(2 * x)) * cos(10 * log(3 * y)) + 1


family.suites["HansenJaumard"] = lambda: [family.problems[name](None) for name in SETTINGS]
