import numpy as np
import pytest

from angeltruss.search.guided.cuts import Cut, Cuts

AREAS = np.array([1.0, 2.0, 4.0])
GROUPS, SECTIONS = np.repeat([0, 1], 3), np.tile([0, 1, 2], 2)


def shortfalls(load_factor, *, bold, centre=None):
    """One cut, taken at areas (2, 2), as a table over both groups' sections."""
    cuts, here = Cuts(), load_factor(2, 2)
    cuts.add(Cut(0, np.full(2, 2.0), here, np.ones(2), np.r_[load_factor(1, 2), load_factor(2, 1)]))
    design, strength = centre or ([1, 1], here)
    own = np.add(design, [0, 3])
    shares = cuts.shares(GROUPS, AREAS[SECTIONS], own, np.array([1 / strength]), bold)[:, 0]
    return shares[:3, None] + shares[3:]


def mechanism(a, b):
    return 0.1 * a + 0.3 * b


def test_a_bold_cut_is_exact_for_a_collapse_mechanism():
    assert shortfalls(mechanism, bold=True) == pytest.approx(1 - mechanism(AREAS[:, None], AREAS))


def test_the_shares_of_a_mechanism_give_the_cut_that_probes_would():
    cut = Cut.of_mechanism(0, np.full(2, 2.0), mechanism(2, 2), np.array([0.25, 0.75]))
    slopes = (cut.probed_load_factors - cut.load_factor) / (cut.probed_areas - cut.areas)
    assert slopes == pytest.approx([0.1, 0.3])


def test_a_cautious_cut_is_exact_for_springs_in_series():
    found = shortfalls(lambda a, b: 1 / (1 / a + 2 / b), bold=False)
    assert found == pytest.approx(1 / AREAS[:, None] + 2 / AREAS - 1)


def test_a_bold_cut_between_two_modes_excludes_no_feasible_design():
    found = shortfalls(np.minimum, bold=True)
    assert (found <= 1 - np.minimum(AREAS[:, None], AREAS)).all()


def test_no_cut_calls_the_centre_weaker_than_it_is():
    assert shortfalls(mechanism, bold=True, centre=([0, 0], 0.9))[0, 0] == pytest.approx(0.1)
