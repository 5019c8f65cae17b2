"""The public home of the solvers that are called as MATLAB's `ga` and `fmincon` are."""

from .matlab.toolbox import direct, fmincon, optimoptions, optimset

__all__ = ["direct", "fmincon", "optimoptions", "optimset"]
