"""Run the benchmarks, print each table and store it as Parquet."""

import argparse
from importlib import import_module
from pathlib import Path

from joblib import cpu_count

from angeltruss.experiments.environment import describe_environment
from angeltruss.kernels.simd.lanes import WIDTH
from tests.support.peers import OPENSEES_HINT, import_opensees

# Each module has a one-line summary and `measure(quick) -> DataFrame`.
PARTS = (
    "throughput",
    "compiled",
    "frequencies",
    "imperfection",
    "batches",
    "sizes",
    "reading",
    "one_design",
    "arithmetic",
    "startup",
    "studies",
    "own_methods",
    "shared_lanes",
    "study_scale",
    "report_memory",
    "overhead",
    "methods",
    "proofs",
    "tuning",
    "large",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to see that it works")
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks"), metavar="DIR")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")

    environment = describe_environment()
    opensees = import_opensees()
    software = environment["software"] | ({"opensees": opensees.version()} if opensees else {})
    machine = f"{environment['processor']}, {cpu_count()} cores, {WIDTH} lanes"
    versions = ", ".join(f"{name} {version}" for name, version in software.items())
    print(machine, versions, sep="\n")
    if opensees is None:
        print(f"OpenSeesPy is left out: it {OPENSEES_HINT}.")

    arguments.out.mkdir(parents=True, exist_ok=True)
    for part in arguments.parts or PARTS:
        module = import_module(f".{part}", __package__)
        print(f"\n{part}: {module.__doc__.splitlines()[0]}", flush=True)
        table = module.measure(arguments.quick)
        print(table.to_string(index=False, float_format=three_digits, na_rep="-"), flush=True)
        table = table.assign(machine=machine, versions=versions, quick=arguments.quick)
        table.to_parquet(arguments.out / f"{part}.parquet")
    print(f"\nThe tables are in {arguments.out}")


def three_digits(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


if __name__ == "__main__":
    main()
