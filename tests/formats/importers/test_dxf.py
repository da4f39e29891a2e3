import io
import tomllib
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from dialects import assert_refused, deflections, sample, write

import angeltruss as at
from angeltruss.formats.importers.conversion import import_model
from angeltruss.formats.importers.draft import Choices

# An import tells what it leaves out; the tests of those notes catch their own.
pytestmark = pytest.mark.filterwarnings("ignore::angeltruss.ProblemWarning")

ROUNDS = 60


def saved(drawing):
    drawing.write(text := io.StringIO())
    return {"m.dxf": text.getvalue()}


def tables(folder, files, **choices):
    import_model(write(folder, files), folder / "problem.toml", Choices(**choices))
    return tomllib.loads((folder / "problem.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("seed", range(4))
def test_a_random_truss_deflects_as_the_original(seed, tmp_path):
    (truss, areas), drawing, rng = sample(seed), ezdxf.new(), np.random.default_rng(seed)
    space = drawing.modelspace()
    for ends, group in zip(truss.coordinates[truss.members], truss.member_groups, strict=True):
        ends, layer = ends + 1e-13 * rng.normal(size=ends.shape), {"layer": f"g{group}"}
        if rng.random() < 0.5:
            space.add_line(*ends, dxfattribs=layer)
        else:
            space.add_polyline3d(ends, dxfattribs=layer)
    table = tables(tmp_path, saved(drawing))
    points = np.array(list(table["nodes"].values()))
    kept = np.linalg.norm(points[:, None] - truss.coordinates, axis=2).argmin(axis=1)
    groups = [np.array(group["members"]) - 1 for group in table["groups"]]
    drawn = replace(
        truss,
        nodes=tuple(table["nodes"]),
        coordinates=points,
        members=np.vstack(groups),
        member_groups=np.repeat(range(len(groups)), [len(group) for group in groups]),
        fixed=truss.fixed[kept],
        load_cases=tuple(replace(case, loads=case.loads[kept]) for case in truss.load_cases),
    )
    expected = deflections(truss, areas)[:, kept]
    assert np.abs(deflections(drawn, areas) - expected).max() < 1e-7 * np.abs(expected).max()


def test_closed_and_mirrored_polylines_repeats_and_hidden_layers(tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (8, 0), (4, 3)], close=True, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line((-8, 0), (0, 0))
    space.add_text("roof")
    drawing.layers.add("grid").off()
    space.add_arc((0, 0), 1, 0, 90, dxfattribs={"layer": "GRID"})
    with pytest.warns(at.ProblemWarning, match="1 TEXT and 1 hidden"):
        table = tables(tmp_path, saved(drawing))
    assert table["nodes"] == {"1": [0, 0], "2": [-8, 0], "3": [-4, 3]}
    assert table["groups"] == [{"name": "0", "area": "?", "members": [[1, 2], [2, 3], [3, 1]]}]
    with pytest.raises(at.ProblemError, match=r"modulus.*density.*supports.*area.*loads.*blank"):
        at.load_problem(tmp_path / "problem.toml")


@pytest.mark.parametrize("kind", ["ARC", "LWPOLYLINE", "INSERT"])
def test_curves_and_blocks_of_lines_are_refused_by_line(kind, tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    drawing.blocks.new("bay").add_line((0, 0), (1, 0))
    {
        "ARC": lambda: space.add_arc((0, 0), 1, 0, 90),
        "LWPOLYLINE": lambda: space.add_lwpolyline([(0, 0, 0.5), (1, 0, 0)], format="xyb"),
        "INSERT": lambda: space.add_blockref("bay", (0, 0)),
    }[kind]()
    files = saved(drawing)
    number = files["m.dxf"].splitlines().index(kind) + 1
    assert_refused(tmp_path, files, f"line {number}: {kind}")


def roof():
    """Two rafters on a layer, and a pin's symbol at each foot."""
    drawing = ezdxf.new()
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (4, 3), (8, 0)], dxfattribs={"layer": "Rafters"})
    drawing.blocks.new("a pin").add_lwpolyline([(0, 0), (1, -1), (-1, -1)], close=True)
    for x in (0, 8):
        space.add_blockref("a pin", (x, 0))
    return drawing


RAFTERS = [{"name": "Rafters", "area": "?", "members": [[1, 2], [2, 3]]}]


@pytest.mark.parametrize(
    ("choices", "note"),
    [
        ({"layers": ["RAFTERS"]}, '2 on layer "0"'),
        ({"skipped_blocks": ["A pin"]}, '2 of the block "a pin"'),
        ({"skipped_blocks": ["*"]}, '2 of the block "a pin"'),
    ],
)
def test_symbols_can_be_left_out(choices, note, tmp_path):
    files = saved(roof())
    assert_refused(tmp_path, files, "--skip-block 'a pin'", '"Rafters" and "0" with --layer')
    with pytest.warns(at.ProblemWarning, match=note):
        assert tables(tmp_path, files, **choices)["groups"] == RAFTERS


def test_a_choice_loses_no_member_by_a_slip_or_within_a_block(tmp_path):
    drawing = roof()
    assert_refused(tmp_path, saved(drawing), 'did you mean "Rafters"', layers=["rafter"])
    drawing.blocks["a pin"].add_line((0, 0), (1, 1), dxfattribs={"layer": "Rafters"})
    assert_refused(tmp_path, saved(drawing), 'the block "a pin" holds lines', layers=["Rafters"])


@pytest.mark.parametrize("name", ["web", "wrapper"])
def test_an_external_reference_is_left_out_only_by_name(name, tmp_path):
    drawing = roof()
    drawing.add_xref_def("web.dwg", "web")
    drawing.blocks.new("wrapper").add_blockref("web", (0, 0))
    drawing.modelspace().add_blockref(name, (0, 0))
    files = saved(drawing)
    assert_refused(tmp_path, files, 'external reference "web"', skipped_blocks=["*"])
    assert tables(tmp_path, files, skipped_blocks=["*", name])["groups"] == RAFTERS


@pytest.mark.parametrize(("layer", "note"), [("off", "1 hidden"), ("on", "unknown type AEC_WALL")])
def test_an_unknown_entity_is_named_and_left_out(layer, note, tmp_path):
    drawing = roof()
    drawing.layers.add("off").off()
    drawing.modelspace().add_circle((0, 0), 1, dxfattribs={"layer": layer})
    files = {"m.dxf": saved(drawing)["m.dxf"].replace("\nCIRCLE\n", "\nAEC_WALL\n")}
    with pytest.warns(at.ProblemWarning, match=note):
        assert tables(tmp_path, files, skipped_blocks=["*"])["groups"] == RAFTERS


@pytest.mark.parametrize("spelling", [r"\U+5f26", r"\U+5F26", r"\M+5CFD2"])
def test_an_escaped_letter_is_decoded(spelling, tmp_path):
    files = {"m.dxf": saved(roof())["m.dxf"].replace("Rafters", spelling)}
    assert tables(tmp_path, files, layers=["弦"])["groups"][0]["name"] == "弦"


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_mutated_drawing_gives_a_problem_file_or_a_clear_error(tmp_path):
    rng, outcomes = np.random.default_rng(0), set()
    line = "0 LINE 8 a 10 {} 20 0 30 0 11 4 21 3 31 0"
    text = f"0 SECTION 2 ENTITIES {line.format(0)} {line.format(8)} 0 ENDSEC 0 EOF"
    for _ in range(ROUNDS):
        words = text.split()
        words[rng.integers(len(words))] = rng.choice([*words, "", "nan", "1e999", "INSERT", "é"])
        try:
            outcomes.add("nodes" in tables(tmp_path, {"m.dxf": "\n".join(words) + "\n"}))
        except at.ProblemError as error:
            outcomes.add(str(error).partition(": ")[0])
    assert outcomes == {True, str(tmp_path / "model" / "m.dxf")}
