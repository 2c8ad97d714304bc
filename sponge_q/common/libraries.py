"""The libraries that are slow to import, and that many runs never need. Each loads on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["cirq", "graphviz", "jinja2", "loky", "mpl", "mpmath", "msgspec", "nx", "sympy"]


class _Library:
    """Stands for a module, and for all of its submodules."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, member: str) -> Any:
        if member.startswith("_"):  # Tools that inspect a module's variables must load nothing.
            raise AttributeError(member)
        module = import_module(self._name)
        return getattr(module, member, None) or import_module(f"{self._name}.{member}")


if TYPE_CHECKING:
    import cirq
    import graphviz
    import jinja2
    import loky
    import matplotlib as mpl
    import mpmath
    import msgspec
    import networkx as nx
    import sympy
else:
    cirq, graphviz, jinja2, loky = map(_Library, ["cirq", "graphviz", "jinja2", "loky"])
    mpmath, msgspec, sympy = map(_Library, ["mpmath", "msgspec", "sympy"])
    mpl, nx = _Library("matplotlib"), _Library("networkx")
