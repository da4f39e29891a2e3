"""Repeatable runs for code that draws on `numpy.random` or `random` directly."""

import ctypes
import random
from threading import RLock
from typing import Any

import numpy as np
from numpy.random.mtrand import get_bit_generator, get_state, set_bit_generator, set_state

TURNS = RLock()  # a Dask worker may have several runs in its threads
_TWISTER_BYTES = 4 * (624 + 1)  # its key, and the position in that


def drop_spare_normal() -> None:
    """As a swap of generators does, so that a run is the same with and without swaps."""
    set_bit_generator(get_bit_generator())


class GlobalRandomness:
    """One run's own state of the two global generators, installed by `with`.

    Making it draws nothing from `rng`. NumPy makes normal numbers in pairs, and drops the spare
    one with its generator. A class that seeds the generator itself counts on getting that number.
    """

    def __init__(self, rng: np.random.Generator, keeps_spare_normal: bool = False) -> None:
        [child] = rng.spawn(1)
        self._twister = np.random.MT19937(child.integers(2**63))
        self._numpy: np.random.BitGenerator = self._twister
        self._python = random.Random(child.bytes(16)).getstate()
        self._keeps_spare_normal = keeps_spare_normal
        self._with_spare: Any = None
        self._seen = b""

    def __enter__(self) -> None:
        TURNS.acquire()
        try:
            self._swap()
            if self._with_spare:
                set_state(self._with_spare)
        except BaseException:  # Ctrl-C
            TURNS.release()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            if self._keeps_spare_normal and (self._may_have_drawn() or self._with_spare):
                state = get_state(legacy=False)
                self._with_spare = state if state["has_gauss"] else None
            self._swap()
        finally:
            TURNS.release()

    def _may_have_drawn(self) -> bool:
        """Since the last call. Asking NumPy for the state takes as long as a small analysis."""
        before = self._seen
        self._seen = ctypes.string_at(self._twister.ctypes.state_address, _TWISTER_BYTES)
        return self._seen != before or get_bit_generator() is not self._twister

    def _swap(self) -> None:
        others = get_bit_generator(), random.getstate()
        set_bit_generator(self._numpy)
        random.setstate(self._python)
        self._numpy, self._python = others
