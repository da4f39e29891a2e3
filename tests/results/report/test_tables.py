from stored_studies import NONE, store

from angeltruss.formats.wording import ABSENT
from angeltruss.results.report.tables import gap_table


def test_gaps_have_a_row_per_problem_and_the_best_variant_first(tmp_path):
    runs = {"roof": {"aco": [NONE], "ga": [110]}, "dome": {"aco": [150], "ga": [101]}}
    summary = store(tmp_path, runs).summary()
    table = gap_table(summary, "Overall")
    assert table.header == ["problem", "ga", "aco"]
    assert table.rows == [["roof", "10.00%", ABSENT], ["dome", "1.00%", "50.00%"]]
    assert gap_table(summary.query("problem == 'dome'"), "Overall") is None
