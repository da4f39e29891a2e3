"""The options and the exit statuses that several commands share."""

import argparse
from contextlib import suppress

INCOMPLETE = 1
BAD_INPUT = 2
INTERRUPTED = 130


def jobs(text: str) -> int:
    count = int(text)
    if count < 1 and count != -1:
        raise argparse.ArgumentTypeError(f"must be at least 1, or -1 for every core, not {text}")
    return count


def whole_number(text: str) -> int:
    """Also as 10_000 or 1e4."""
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"must be a whole number, not {text!r}")


def add_against(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--against",
        metavar="VARIANT",
        help="test this variant against each other one, in place of all pairs: +, = or - for each "
        "problem, and their totals",
    )


def add_success_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--success-tolerance",
        type=float,
        metavar="SHARE",
        help="how far above the best known weight a run still succeeds, as in 1e-3 (default: the "
        "study's or the problem's own, or else 1e-5, and 1e-4 where a variable is continuous)",
    )
