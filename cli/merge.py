"""Join studies that ran apart, as on several machines, in one folder."""

import argparse

from .stopping import stopping_promptly


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="FOLDER", help="stored studies; none changes")
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="a new folder, or that of an earlier merge"
    )
    parser.add_argument("--name", help="of the merged study, where the folders' own names differ")


def execute(arguments: argparse.Namespace) -> int:
    from ..experiments.merging import merge_studies
    from .printing import print_fields

    with stopping_promptly("interrupted; merge again to complete the folder"):
        study = merge_studies(arguments.folders, arguments.out, name=arguments.name)
    fields = {"study": study.name, "folder": arguments.out, "runs": f"{len(study.runs):,}"}
    if missing := len(study.missing()):
        fields["missing"] = f"{missing:,} of all that the plans' problems, variants and seeds give"
    print_fields(fields)
    return 0
