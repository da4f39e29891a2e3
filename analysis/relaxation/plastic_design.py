"""Plastic design: forces need only balance the loads and keep within the capacities.

The elastic forces of a feasible design do both, so plastic design is never the heavier.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...trusses.model import Floats, Integers
from .bars import Bars
from .solver_process import dual_bound

_ROUND_OFF = 1e-9  # of the terms of a cut, before they cancel
_SOLVER_TOLERANCE = 1e-5  # relative; ten times what HiGHS allows itself
_DEAR = 100  # the cost of shedding all load, in heaviest designs at least
_NODES = 300  # more take long, and raise the bound little
_SECONDS = 60  # only a last resort, as it makes the bound depend on the machine


class PlasticDesign:
    """The unknowns: each section's share in its group, the amounts that follow from the shares,
    the forces case by case, and a share of the loads that is shed.

    Shedding is dear. It lets an overloaded truss have a solution, and so cuts that rule it out.
    """

    def __init__(self, bars: Bars, weights: Floats) -> None:
        self._bars, self._cases = bars, np.flatnonzero(bars.strength)
        (groups, sections), cases = weights.shape, len(self._cases)
        loads, gravity = bars.loads[self._cases], bars.gravity[self._cases, None]
        own = sparse.csr_array((groups, loads.shape[1]))
        if gravity.any():
            own = sparse.csr_array(bars.own_loads * bars.areas[:, -1:])
        self._force = max(np.abs(loads).max(), gravity.max() * abs(own).max()) or 1.0
        self._weight = float(weights[:, 0].sum()) or 1.0

        by_shares, of_capacity = _amounts(bars, self._force)
        amounts = sparse.eye_array(by_shares.shape[0], format="csr")
        one_each = sparse.kron(sparse.eye_array(groups), np.ones((1, sections)))
        weighing = sparse.kron(gravity / -self._force, own.T) @ amounts[:groups]
        balance = sparse.kron(sparse.eye_array(cases), bars.equilibrium())
        shed = loads.reshape(-1, 1) / self._force
        blocks: Any = [
            [one_each, None, None, None],
            [by_shares, -amounts, None, None],
            [None, weighing, balance, sparse.csr_array(shed)],
        ]
        self._equations: Any = sparse.block_array(blocks)
        self._sides = np.concatenate([np.ones(groups), np.zeros(amounts.shape[0]), shed.ravel()])
        capacities = amounts[np.tile(of_capacity, cases).ravel()]
        forces = sparse.eye_array(balance.shape[1], balance.shape[1] + 1)
        no_shares = sparse.csr_array((capacities.shape[0], weights.size))
        both_ways = sparse.vstack([forces, -forces])
        self._capacities: Any = sparse.hstack([no_shares, -capacities, both_ways])

        is_choice = np.isfinite(weights) & ~bars.barred
        costs = np.where(is_choice, weights, 0.0).ravel() / self._weight
        free = np.full(amounts.shape[0] + balance.shape[1], np.inf)
        self._costs = np.concatenate([costs, np.zeros_like(free), [_DEAR * groups * costs.max()]])
        self._least = np.concatenate([np.zeros_like(costs), -free, [0.0]])
        self._most = np.concatenate([is_choice.ravel(), free, [np.inf]])

    def cuts(self) -> list[Floats]:
        """One for each case, from the duals with blended sections. Their best multipliers are 1."""
        found = linprog(
            self._costs,
            self._capacities,
            np.zeros(self._capacities.shape[0]),
            self._equations,
            self._sides,
            list(zip(self._least, self._most, strict=True)),
            options={"time_limit": _SECONDS},
        )
        if not found.success:
            return []
        shape = len(self._cases), len(self._bars.leeway)
        motions = found.eqlin.marginals[-shape[0] * shape[1] :].reshape(shape)
        motions = motions * (self._weight / self._force)
        return [self._work_cut(*pair) for pair in zip(self._cases.tolist(), motions, strict=True)]

    def least_weight(self) -> float:
        """With whole sections. This is the solver's word, less its tolerance; 0 if it has none."""
        bound = dual_bound(
            c=self._costs,
            integrality=np.isfinite(self._most),
            bounds=(self._least, self._most),
            constraints=[
                (self._capacities, -np.inf, 0),
                (self._equations, self._sides, self._sides),
            ],
            options={"node_limit": _NODES, "time_limit": _SECONDS, "mip_heuristic_effort": 0.0},
        )
        return (bound or 0.0) * self._weight * (1 - _SOLVER_TOLERANCE)

    def _work_cut(self, case: int, motion: Floats) -> Floats:
        """In any motion at all, the loads do no more work than the members can take up."""
        bars = self._bars
        moves = np.append(motion, 0.0)[bars.equations] * bars.cosines
        stretch, doubt = moves.sum(axis=1)[:, None], _ROUND_OFF * np.abs(moves).sum(axis=1)[:, None]
        pull, push = bars.capacity
        cut = np.zeros_like(bars.areas)
        np.subtract.at(
            cut, bars.group, np.maximum(pull * (doubt + stretch), push * (doubt - stretch))
        )
        cut[0] += _least_work(bars.loads[case], motion)
        if len(bars.own_loads):
            cut += bars.areas * _least_work(bars.gravity[case] * bars.own_loads, motion)[:, None]
        return cut


def _amounts(bars: Bars, force: float) -> tuple[sparse.csr_array, Integers]:
    """Each group's area over its largest, and then each distinct capacity, from the shares.

    With them comes the row of each member's pull and push, (2, members).
    """
    groups, sections = bars.areas.shape
    owned = np.column_stack([np.tile(bars.group, 2), bars.capacity.reshape(-1, sections) / force])
    distinct, which = np.unique(owned, axis=0, return_inverse=True)
    owners = np.concatenate([np.arange(groups), distinct[:, 0].astype(np.int64)])
    values = np.vstack([bars.areas / bars.areas[:, -1:], distinct[:, 1:]])
    rows, steps = np.indices(values.shape).reshape(2, -1)
    matrix = sparse.csr_array((values.ravel(), (rows, owners[rows] * sections + steps)))
    return matrix, groups + which.reshape(2, -1)


def _least_work(loads: Floats, motion: Floats) -> Floats:
    work = loads * motion
    return np.asarray((work - _ROUND_OFF * np.abs(work)).sum(axis=-1))
