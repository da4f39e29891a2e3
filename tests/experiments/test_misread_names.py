from dataclasses import replace

import pytest
from studying import write_study

import angeltruss as at
from angeltruss.formats.problem.writer import dump_problem

PROSE = "Съешь же ещё этих мягких французских булок, да выпей чаю"


def write(folder, seeds, reading):
    """Files in Windows-1251, or in UTF-8 with the text that `reading` makes of those."""
    problem = replace(at.load_problem("classic-10"), name="Ферма", description=PROSE)
    (folder / "roof.toml").write_text(dump_problem(problem), encoding="utf-8")
    study = write_study(folder, name="Опыт", description=PROSE, problems="roof.toml", seeds=seeds)
    for file in (study, folder / "roof.toml"):
        content = file.read_text(encoding="utf-8").encode("cp1251")
        file.write_bytes(content.decode(reading).encode() if reading else content)
    return study


def test_a_study_stored_under_misread_names_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = at.run_study(write(tmp_path, [0, 1], "cp1252"), jobs=1)
    earlier = set(stored.runs["run_id"])
    for seeds in ([1, 2], [2]):
        with pytest.warns(at.ProblemWarning, match='"Ферма" is stored as "Ôåðìà"'):
            resumed = at.run_study(write(tmp_path, seeds, None), jobs=1)
        assert (resumed.path, resumed.name, list(resumed.problems)) == (
            stored.path,
            "Опыт",
            ["Ôåðìà"],
        )
        assert len(resumed.runs) == 6
        assert earlier < set(resumed.runs["run_id"])
