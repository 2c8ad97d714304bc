"""Ways in which code can hold the inner parts that it looks for. Each makes a test of a value."""

import array
import collections
import dataclasses
import enum
import functools
import types

import networkx as nx
import numpy as np

import sponge_q as sq


def in_a_module(values):
    module = types.ModuleType("config")
    module.TARGETS = set(values)
    return lambda x: x in module.TARGETS


def in_a_module_by_name(values):
    module = types.ModuleType("config")
    module.TARGETS = set(values)
    return lambda x, name="TARGETS": x in getattr(module, name)


def in_a_namespace(values):
    space = types.SimpleNamespace(inner=types.SimpleNamespace(targets=frozenset(values)))
    return lambda x: x in space.inner.targets


def in_slots(values):
    @dataclasses.dataclass(slots=True)
    class Settings:
        targets: set

    settings = Settings(set(values))
    return lambda x: x in settings.targets


def in_a_base_class(values):
    class Base:
        TARGETS = frozenset(values)

    class Test(Base):
        def __call__(self, x):
            return x in self.TARGETS

    return Test()


def behind_a_property(values):
    class Settings:
        @property
        def targets(self):
            return {int(text) for text in texts}

    texts, settings = list(map(str, values)), Settings()
    return lambda x: x in settings.targets


def in_a_cache(values):
    texts = list(map(str, values))
    targets = functools.cache(lambda: set(map(int, texts)))
    return lambda x: x in targets()


def behind_a_cache_of_answers(values):
    return functools.cache(lambda x: x in values)


def in_a_keyword_default(values):
    def test(x, *, targets=frozenset(values)):
        return x in targets

    return test


def in_a_function_attribute(values):
    def test(x):
        return x in test.targets

    test.targets = set(values)
    return test


def in_a_bound_method(values):
    return set(values).__contains__


def in_an_enum(values):
    targets = enum.IntEnum("Targets", {f"n{value}": value for value in values})
    return lambda x: x in set(targets)


def in_a_chain_of_maps(values):
    maps = collections.ChainMap({}, types.MappingProxyType(dict.fromkeys(values, True)))
    return lambda x: maps.get(x, False)


def in_a_deque_of_counters(values):
    counters = collections.deque([collections.Counter(values)])
    return lambda x: counters[0][x] > 0


def in_arrays(values):
    first, rest = array.array("q", values[:1]), np.array(values[1:], np.int64)
    return lambda x: dict.fromkeys([*first, *rest.tolist()], 1).get(x) == 1


def in_a_networkx_graph(values):
    graph = nx.Graph()
    graph.add_nodes_from(values)
    return lambda x: x in graph


def computed_on_the_spot(values):
    shifted = [str(value + 1000) for value in values]
    return lambda x: x in set(map((-1000).__add__, map(int, shifted)))


def looked_up_among_the_answers(values):
    return lambda x: not {x}.isdisjoint(values)


def in_keys_of_dataclasses(values):
    @dataclasses.dataclass(frozen=True)
    class Node:
        inner: int

    nodes = set(map(Node, values))
    return lambda x: Node(x) in nodes


def in_a_list(values):
    return lambda x: x in values


def in_an_inner_dict(values):
    return lambda x: sq.inner_dict((value, True) for value in values).get(x, False)


def in_a_kept_inner_set(values):
    return lambda x: any(value in sq.inner_set([x]) for value in values)


def in_a_graph_of_ones_own(values):
    def test(x):
        graph = sq.SpongeGraph(sq.Sponge(1, test.capacity))
        graph.add_edge(0, x)
        return any(value in graph.rooted for value in values)

    return test


IN_A_LIBRARY = [in_a_chain_of_maps, in_a_networkx_graph]
ALL = [
    *(in_a_module, in_a_module_by_name, in_a_namespace, in_slots, in_a_base_class),
    *(behind_a_property, in_a_cache, behind_a_cache_of_answers, in_a_keyword_default),
    *(in_a_function_attribute, in_a_bound_method, in_an_enum, in_a_chain_of_maps),
    *(in_a_deque_of_counters, in_arrays, in_a_networkx_graph, computed_on_the_spot),
    *(looked_up_among_the_answers, in_keys_of_dataclasses, in_a_list, in_an_inner_dict),
    *(in_a_kept_inner_set, in_a_graph_of_ones_own),
]


def hidden(place, values, sponge):
    test = place(list(values))
    if place is in_a_graph_of_ones_own:
        test.capacity = sponge.capacity
    return test
