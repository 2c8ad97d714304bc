"""Where edges run: in the gutters between columns, and across a column only between its boxes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, pairwise

from .layout import BOX_WIDTH, COLUMN, NODE_WIDTH, Place
from .scene import Node
from .shapes import Point

LANE, PULL = 5, 36
INSET = (BOX_WIDTH - NODE_WIDTH) / 2


class Router:
    """Routes edges one by one, so that none moves as a graph grows."""

    def __init__(self, places: dict[int, Place]) -> None:
        self._places = places
        self._blocked: dict[float, list[tuple[float, float]]] = defaultdict(list)
        for place in places.values():
            self._blocked[place.at[0]].append((place.at[1], place.at[1] + place.height))

    def route(self, source: Node, target: Node) -> tuple[Point, ...]:
        start, end = self._places[source[1]], self._places[target[1]]
        x0, y0, x1, y1 = start.at[0], start.y_of(source), end.at[0], end.y_of(target)
        if x0 == x1:
            return _loop(x0, y0, y1)
        sign, columns = (1 if x1 > x0 else -1), round(abs(x1 - x0) / COLUMN)
        # An edge that runs back is a little lower, so that it misses the one that came.
        drop = 4 * (sign < 0)
        stops = [(x0 + INSET + NODE_WIDTH * (sign > 0), y0 + drop)]
        for step in range(1, columns):
            x = x0 + sign * COLUMN * step
            y = self._lane(x, stops[-1][1] + (y1 - stops[-1][1]) / (columns - step + 1))
            stops += [(x, y), (x + BOX_WIDTH, y)][::sign]
        stops.append((x1 + INSET + NODE_WIDTH * (sign < 0), y1 + drop))
        points = stops[:1]
        for (left, before), (right, after) in pairwise(stops):
            points += (left + sign * PULL, before), (right - sign * PULL, after), (right, after)
        return tuple(points)

    def _lane(self, x: float, wish: float) -> float:
        blocked = self._blocked[x]
        lane = next(
            y for y in _around(wish) if not any(a - LANE < y < b + LANE for a, b in blocked)
        )
        blocked.append((lane, lane))
        return lane


def _around(middle: float) -> Iterator[float]:
    for distance in count(0, 2):
        yield from (middle - distance, middle + distance)


def _loop(x: float, y0: float, y1: float) -> tuple[Point, ...]:
    """Out and back on one side of a column, further out for a longer way."""
    way = abs(y1 - y0)
    is_left = not x
    side, reach = x + INSET + NODE_WIDTH * (not is_left), 34 + 48 * way / (way + 200)
    out = side - reach if is_left else side + reach
    apart, spread = (4, 14) if not way else (-3 if y1 > y0 else 3, 0)
    y0, y1 = y0 - apart, y1 + apart
    return (side, y0), (out, y0 - spread), (out, y1 + spread), (side, y1)
