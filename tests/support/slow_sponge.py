"""Classical Games 1-6 over Z_n and any inner set, from docs/games.md. It imports no sponge-q."""

from fractions import Fraction


class _Choose(Exception):
    pass


class SlowSpongeGame:
    """A state is a pair. Blocks are a padded message if `is_padded` says so."""

    def __init__(self, game, order, inners, overwrite, is_padded, choices):
        self.game, self.order, self.inners, self.overwrite = game, order, inners, overwrite
        self.is_padded, self.choices = is_padded, iter(choices)
        self.edges, self.h, self.bad = {}, {}, False

    def pick(self, options):
        if (choice := next(self.choices, None)) is None:
            raise _Choose(list(options))
        return choice

    def paths(self):
        """By rooted supernode, the blocks of its first shortest walk and the last outer part."""
        found, level = {0: ((), 0)}, [0]
        for node in level:
            blocks, before = found[node]
            for (outer, inner), (answer, target) in sorted(self.edges.items()):
                if inner == node and target not in found:
                    found[target] = (*blocks, self.block(before, outer)), answer
                    level.append(target)
        return found

    def block(self, before, outer):
        return outer if self.overwrite else (outer - before) % self.order

    def from_h(self, path):
        if path not in self.h:
            self.h[path] = self.pick(range(self.order))
        return self.h[path]

    def public(self, outer, inner):
        if (outer, inner) not in self.edges:
            self.edges[outer, inner] = self.new_answer(outer, inner)
        return self.edges[outer, inner]

    def new_answer(self, outer, inner):
        paths, everything = self.paths(), set(range(self.inners))
        taken = {*paths, *(source for _, source in self.edges)}
        if self.game < 3 or inner not in paths or taken == everything:
            return self.pick(range(self.order)), self.pick(everything)
        target = self.pick(everything - taken if self.game == 6 else everything)
        self.bad |= target in taken
        message = path = (*paths[inner][0], self.block(paths[inner][1], outer))
        while message and not message[-1]:
            message = message[:-1]
        if self.game >= 4 and message and self.is_padded(message):
            return self.from_h(path), target
        return self.pick(range(self.order)), target

    def private_blocks(self, blocks, count):
        path, state, outers = (*blocks, *[0] * (count - 1)), (0, 0), []
        if self.game >= 5:
            return [self.from_h(path[: len(blocks) + index]) for index in range(count)]
        for block in path:
            state = self.public((block + state[0] * (not self.overwrite)) % self.order, state[1])
            outers.append(state[0])
        return outers[-count:]


def slow_numbers(attack, game, order, inners, overwrite=False, is_padded=lambda blocks: True):
    """P[accept], P[Bad] and P[both]."""
    totals, waiting = [Fraction(0)] * 3, [((), 1)]
    while waiting:
        choices, odds = waiting.pop()
        run = SlowSpongeGame(game, order, inners, overwrite, is_padded, choices)
        try:
            accept = bool(attack(run))
        except _Choose as stop:
            waiting += [((*choices, one), odds * len(stop.args[0])) for one in stop.args[0]]
            continue
        events = accept, run.bad, accept and run.bad
        totals = [
            total + Fraction(event, odds) for total, event in zip(totals, events, strict=True)
        ]
    return totals
