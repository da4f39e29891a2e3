import numpy as np

from angeltruss.analysis.evaluation import Roles
from angeltruss.search.guided.screening import Screening

KINDS = np.array(["tension"] * 3 + ["buckling"] * 3 + ["displacement"] * 3, dtype=object)
ROLES = Roles(KINDS, np.array([1, 1, 0, 1, 1, 0, -1, -1, -1]), KINDS != "displacement")
RATIOS = np.array([1.0, 0.3, 0.02, 0.2, -1.0, -0.02, 0.8, 0.95, 0.9])


def test_it_keeps_what_is_near_a_limit_and_each_groups_worst():
    assert Screening(ROLES).nearest(RATIOS, 0, 9, 2).tolist() == [7, 8, 2, 3, 0]


def test_a_constraint_that_must_be_kept_goes_before_all_others():
    assert Screening(ROLES).nearest(RATIOS, 0, 2, 2, kept=RATIOS == -1).tolist() == [4, 0]
