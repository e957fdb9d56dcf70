"""`make bench`, or `python -m benchmarks NAME...` for some of them. Prints a Markdown table."""

import importlib
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

NAMES = (
    "decluster",
    "hmm_fit",
    "etas_classic",
    "etas_maps",
    "quakeml",
    "csep_file",
    "csep_tests",
    "backtest",
    "serving",
    "places",
    "surge",
    "scaling",
    "regions",
    "memory",
    "world",
    "archive",
    "start_up",
)


def figure(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown benchmark {min(unknown)!r}. Known: {', '.join(NAMES)}.")
    print(
        "| Job | Beside | Ours | Theirs | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- | --- |"
    )
    results = []
    for name in names or NAMES:
        for row in importlib.import_module(f"benchmarks.{name}").run():
            cells = (
                row.job,
                row.beside,
                figure(row.ours, row.unit),
                figure(row.theirs, row.unit),
                figure(row.ratio, "").strip(),
            )
            target = f"{'≤' if row.at_most else '≥'} {row.target:g}"
            print("|", " | ".join((*cells, target, "yes" if row.met else "**no**")), "|", flush=True)
            results.append(row)
    print("", *(f"{row.job}: {row.note}" for row in results if row.note), sep="\n")
    return 0 if all(row.met for row in results) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
