"""Rules for the source that no linter has."""

import ast
import inspect
from collections import Counter

import pytest

import sponge_q as sq
from tests.support import ROOT


def test_no_two_classes_share_a_name():
    trees = (ast.parse(file.read_bytes()) for file in (ROOT / "sponge_q").rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("base", [sq.Simulator, sq.PermutationSimulator, sq.QuantumSimulator])
def test_each_method_that_users_override_has_a_docstring(base):
    methods = inspect.getmembers(base, inspect.isfunction)
    assert [name for name, method in methods if name[0] != "_" and not method.__doc__] == []
