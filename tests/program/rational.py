"""The range of each variable of a polytope, by the simplex method in exact fractions with Bland's rule."""

from fractions import Fraction


class Polytope:
    """`bounds` are finite. A balance maps variables to coefficients, and its terms sum to 0."""

    def __init__(self, bounds, balances):
        self.limits = [*bounds, *[(0, 0)] * len(balances)]
        self.values = [min(max(Fraction(0), lower), upper) for lower, upper in bounds]
        self.lines = {len(bounds) + i: dict(balance) for i, balance in enumerate(balances)}
        self.values += [sum(c * self.values[j] for j, c in line.items()) for line in self.lines.values()]

    def find_point(self):
        """Returns whether there is one."""
        while broken := [
            q for q in self.lines if not self.limits[q][0] <= self.values[q] <= self.limits[q][1]
        ]:
            q = min(broken)
            up = self.values[q] < self.limits[q][0]
            j = self._helper(self.lines[q], up)
            if j is None:
                return False
            self._move(j, (self.limits[q][not up] - self.values[q]) / self.lines[q][j], q)
        return True

    def extreme(self, variable, up):
        while (j := self._helper(line := self.lines.get(variable, {variable: 1}), up)) is not None:
            sign = 1 if up == (line[j] > 0) else -1
            speeds = {j: sign, **{q: sign * other[j] for q, other in self.lines.items() if j in other}}
            time, q = min(
                ((self.limits[q][speed > 0] - self.values[q]) / speed, q) for q, speed in speeds.items()
            )
            self._move(j, sign * time, q)
        return self.values[variable]

    def _helper(self, line, up):
        return min(
            (j for j, c in line.items() if self.values[j] != self.limits[j][up == (c > 0)]), default=None
        )

    def _move(self, entering, step, leaving):
        self.values[entering] += step
        for q, line in self.lines.items():
            self.values[q] += step * line.get(entering, 0)
        if leaving == entering:
            return
        solved = {**self.lines.pop(leaving), leaving: -1}
        pivot = solved.pop(entering)
        solved = {j: -c / pivot for j, c in solved.items()}
        for q, line in self.lines.items():
            factor = line.pop(entering, 0)
            sums = {j: line.get(j, 0) + factor * solved.get(j, 0) for j in {*line, *solved}}
            self.lines[q] = {j: c for j, c in sums.items() if c != 0}
        self.lines[entering] = solved


def ranges(bounds, balances):
    """None if the polytope is empty."""
    polytope = Polytope(bounds, balances)
    if not polytope.find_point():
        return None
    return [(polytope.extreme(j, up=False), polytope.extreme(j, up=True)) for j in range(len(bounds))]
