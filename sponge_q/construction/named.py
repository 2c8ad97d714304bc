"""Telling a construction over named primitives from a sponge, which has games of its own."""

from typing import TypeGuard

from .base import Construction, is_declared
from .sponge import Sponge


def is_named_construction(given: object) -> TypeGuard[Construction]:
    return isinstance(given, Construction) and not isinstance(given, Sponge) and is_declared(given)
