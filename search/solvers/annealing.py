"""Simulated annealing for a knapsack: one option per group, light, and within every constraint."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels.simd.jit import inlined, kernel
from ...trusses.model import Floats, Integers

Keys = NDArray[np.uint64]

# Constraints are held in fixed point: integer sums vectorise, never drift, and have one result.
UNIT = 2**20
BLOCK = 32  # constraints come in multiples of this, so that no loop over them has a remainder

_STAGE = 32  # moves between two changes of the temperature and the penalty
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)  # quantiles, for Metropolis's test
_MOST = 2**31 // BLOCK - 1  # of one constraint's excess that counts, so that a block's sum fits


class Knapsack(NamedTuple):
    """A choice is feasible if no column of `excess`, summed over its options, is above zero."""

    first: Integers  # (groups + 1,) group g has the options first[g] to first[g + 1], by weight
    weight: Floats  # (options,) scaled so that a choice weighs about 1
    excess: NDArray[np.int32]  # (options, constraints) in `UNIT`s
    key: Keys  # (options,) a choice is known by the exclusive or of its keys


def anneal(
    knapsack: Knapsack,
    start: Integers,
    barred: Keys,
    moves: int,
    hot: float,
    cold: float,
    seed: int,
) -> Integers:
    """The lightest feasible choice met, or else the least infeasible; `start` if all are barred.

    `barred` holds sorted keys. A move changes one group or two.
    """
    assert knapsack.excess.shape[1] % BLOCK == 0
    best, total = start.copy(), np.zeros(knapsack.excess.shape[1], np.int32)
    stages = max(1, moves // _STAGE)
    cooling = (cold / hot) ** (1 / stages)
    _walk(*knapsack, barred, stages, hot, cooling, seed, start.copy(), total, best)
    return best


@kernel  # not a lane kernel: those are compiled without the loop vectoriser
def _walk(
    first: Integers,
    weight: Floats,
    excess: NDArray[np.int32],
    key: Keys,
    barred: Keys,
    stages: int,
    temperature: float,
    cooling: float,
    seed: int,
    choice: Integers,
    total: NDArray[np.int32],
    best: Integers,
) -> None:
    load, name = 0.0, np.uint64(0)
    for g in range(len(choice)):
        for k in range(len(total)):
            total[k] += excess[choice[g], k]
        load += weight[choice[g]]
        name ^= key[choice[g]]
    violation = _violation(total, excess, 0, 0, 0, 0, np.inf)
    best_violation, best_load = np.inf, np.inf

    state = np.uint64(seed)
    penalty = 1 / UNIT
    for _ in range(stages):
        for _ in range(_STAGE):
            state, bits = _draw(state)
            group, other = _below(bits, 0, len(choice)), _below(bits, 16, len(choice))
            old, other_old = choice[group], choice[other]
            new = _move(bits >> 32, old, first[group], first[group + 1])
            state, bits = _draw(state)
            other_new = _move(bits >> 32, other_old, first[other], first[other + 1])
            other_new = other_old + (other_new - other_old) * (bits & (other != group))

            gain = weight[new] - weight[old] + weight[other_new] - weight[other_old]
            allowance = temperature * _EXPONENTIAL[(bits >> 1) & 1023] + penalty * violation - gain
            if allowance < 0:
                continue
            enough = allowance / penalty
            enough = enough if enough > best_violation else best_violation
            after = _violation(total, excess, old, new, other_old, other_new, enough)
            if after > enough:
                continue
            renamed = name ^ key[old] ^ key[new] ^ key[other_old] ^ key[other_new]
            record = after < best_violation or (after == best_violation and load + gain < best_load)
            if record and not _contains(barred, renamed):
                best_violation, best_load = after, load + gain
                for g in range(len(choice)):
                    best[g] = choice[g]
                best[other], best[group] = other_new, new
            if penalty * after <= allowance:
                for k in range(len(total)):
                    total[k] = _moved(total, excess, old, new, other_old, other_new, k)
                choice[other], choice[group] = other_new, new
                violation, load, name = after, load + gain, renamed
        temperature *= cooling
        # The penalty settles where the walk keeps crossing the boundary of the feasible choices.
        adapted = penalty * 1.1 if violation > 0 else penalty / 1.1
        penalty = adapted if 1e-3 < adapted * UNIT < 1e3 else penalty


@inlined
def _violation(
    total: NDArray[np.int32],
    excess: NDArray[np.int32],
    a: int,
    to_a: int,
    b: int,
    to_b: int,
    enough: float,
) -> float:
    """The summed excess once options a and b are exchanged, or a part of it above `enough`."""
    summed = 0.0
    for start in range(0, len(total), BLOCK):
        block = np.int32(0)
        for k in range(BLOCK):
            moved = _moved(total, excess, a, to_a, b, to_b, start + k)
            block = np.int32(block + min(max(moved, np.int32(0)), np.int32(_MOST)))
        summed += block
        if summed > enough:
            break
    return summed


@inlined
def _moved(
    total: NDArray[np.int32],
    excess: NDArray[np.int32],
    a: int,
    to_a: int,
    b: int,
    to_b: int,
    k: int,
) -> np.int32:
    at = np.uint64(k)  # a signed index would be tested for counting from the end
    change = excess[to_a, at] - excess[a, at] + excess[to_b, at] - excess[b, at]
    return np.int32(total[at] + change)


@inlined
def _move(bits: int, option: int, first: int, end: int) -> int:
    """A neighbouring option three times in four, else any. It has no branch to mispredict."""
    step = ((bits >> 1) & 2) - 1
    step -= 2 * step * ((option + step < first) | (option + step >= end))
    near = option + step * (end - first > 1)
    return near + (first + _below(bits, 3, end - first) - near) * (bits & 3 == 0)


@inlined
def _below(bits: int, offset: int, count: int) -> int:
    """Sixteen of the bits as an integer below `count`."""
    return ((bits >> offset) & 0xFFFF) * count >> 16


@inlined
def _draw(state: np.uint64) -> tuple[np.uint64, int]:
    """SplitMix64 (Steele, Lea and Flood, 2014): a NumPy generator costs more than a move."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@inlined
def _contains(keys: Keys, key: np.uint64) -> bool:
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return bool(low < len(keys) and keys[low] == key)
