"""Write a problem file from a Nastran, Abaqus, CalculiX or DXF model, or from tables."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", type=Path, help="a model's file, or a folder of CSV files"
    )
    parser.add_argument(
        "--out", metavar="PROBLEM.toml", type=Path, required=True, help="where to write"
    )


def execute(arguments: argparse.Namespace) -> int:
    from ..formats.importers.conversion import import_model
    from ..trusses.errors import listing
    from .printing import print_fields

    model = import_model(arguments.model, arguments.out)
    fields: dict[str, object] = {
        "problem": arguments.out,
        "nodes": f"{len(model.draft.nodes):,} in {model.dimensions}D",
        "members": f"{len(model.draft.bars):,}",
        "groups": f"{len(model.groups):,}",
        "load cases": len(model.draft.cases),
    }
    if model.blanks:
        fields["to fill in"] = f'{listing(model.blanks)}, marked "?"'
    print_fields(fields)
    return 0
