"""How the time and the memory of a birthday search on words grow with its queries."""

from math import log

from .release import measured

QUERIES = {"quantum": (8, 16, 32, 64), "classical": (50, 100, 200, 300)}


def main() -> None:
    for proof, counts in QUERIES.items():
        before = None
        for queries in counts:
            now = measured(proof, str(queries))
            line = f"{proof}, {queries} queries: {now['seconds']:.1f} s, {now['GiB']:.2f} GiB"
            if before:
                line += f"; as q^{log(now['seconds'] / before[1], queries / before[0]):.1f}"
            print(line, flush=True)
            before = queries, now["seconds"]
