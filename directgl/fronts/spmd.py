"""Joins a plan to a team of ranks."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .. import methods
from ..core.run import Run
from ..evaluate import Model, is_borrowed
from ..parallel.team import Result, run_team, uses_mpi

if TYPE_CHECKING:
    from .solve import Plan

SPREAD_METHODS = ("G", "L", "GL", "GLc", "GLce", "GLce-min", "GLh", "aggressive", "Ace")


def wants_spmd(plan: "Plan", workers: Any) -> bool:
    scheme = (plan.options or {}).get("scheme")
    return str(scheme).lower() == "spmd" or (scheme is None and uses_mpi(workers))


def solve_on_ranks(plan: "Plan", model: Model, workers: Any) -> Run:
    """Over MPI any method runs; those whose boxes cannot be spread share only their evaluations."""
    from ..parallel.spmd import solve_spmd

    options = dict(plan.options or {})
    demanded = options.pop("scheme", None) is not None
    plan = replace(plan, options=options)
    spread = methods.canonical_name(plan.method) in SPREAD_METHODS
    if demanded and not spread:
        raise ValueError(f"method {plan.method!r} has no SPMD form: use one of {', '.join(SPREAD_METHODS)}")
    if is_borrowed(workers):
        raise ValueError(
            "SPMD workers keep boxes between iterations, which an executor or a map cannot do: "
            "give a number of workers or 'mpi', or use the sequential name or scheme with this executor"
        )
    return solve_spmd(plan.create_method(), plan.start, model, workers, spread, plan.checkpoint is not None)


def from_leader(workers: Any, findings: Callable[[], Result]) -> Result:
    """What the watchers have collected. Under MPI they follow only rank 0, which tells the other ranks."""
    return run_team(workers, lambda team: findings(), lambda team: None) if uses_mpi(workers) else findings()
