"""Where descents start."""

import numpy as np

from ...trusses.model import Designs
from .samples import Sample, Samples

_ATTEMPTS = 20
_IDLE = 0.1  # an area's logarithm within this of its least


def first_design(samples: Samples) -> Designs:
    """The largest areas, and each shape variable in the middle of its range."""
    scales = samples.scales
    middle = scales.nearest(scales.high / 2)
    return np.where(scales.is_area, samples.space.upper, middle).astype(middle.dtype)


def kicked(
    samples: Samples,
    rng: np.random.Generator,
    origin: Sample,
    share: float,
    spread: float,
    *,
    revive: bool = False,
) -> Designs:
    """A new design: a random walk from the origin, in which a share of the places change.

    A group at its least area stays idle unless it is revived with a real share of the load.
    """
    scales, design = samples.scales, origin.design
    for _ in range(_ATTEMPTS if origin.load_factor > 0 else 0):
        place = scales.place(design)
        if revive:
            place[scales.is_area & (place < scales.low + _IDLE)] = place[scales.is_area].mean()
        moved = scales.nearest(place + spread * rng.standard_normal(len(place)))
        design = np.where(rng.random(len(place)) < share, moved, design)
        if design not in samples:
            return design
    return any_design(samples, rng)  # the space may be nearly used up, or its areas repeat


def any_design(samples: Samples, rng: np.random.Generator) -> Designs:
    """A new one, of which there must be some."""
    while True:
        if (design := samples.space.sample(rng, 1)[0]) not in samples:
            return np.asarray(design)
