"""Rules for the source that no linter has."""

import ast
import inspect
import re
from collections import Counter, defaultdict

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


def test_no_package_reaches_for_a_private_member_of_another():
    defined, used = defaultdict(set), defaultdict(set)
    for file in (ROOT / "sponge_q").glob("*/**/*.py"):
        package = file.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.FunctionDef):
                defined[package].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[package].add(node.id)
            elif isinstance(node, ast.Attribute) and re.fullmatch("_.*[^_]", node.attr):
                if ast.unparse(node.value) not in ("self", "cls", "super()"):
                    used[package].add(node.attr)
                elif isinstance(node.ctx, ast.Store):
                    defined[package].add(node.attr)
    ours = set().union(*defined.values()) - {"_replace"}  # Each NamedTuple has one too.
    assert len(used) > 10
    assert {(p, name) for p in used for name in used[p] & ours - defined[p]} == set()


def test_each_docstring_starts_with_a_summary():
    files = (ROOT / "sponge_q").rglob("*.py")
    assert [file.name for file in files if re.search(r'"""\s+Attributes:', file.read_text())] == []
