"""`python -m mixed FIRST COUNT` runs the cases on all cores, and prints the failures by kind."""

import argparse
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

from mixed.questions import failures_of, limited_failures_of

SEEDS_SHOWN = 12  # of each kind
SEEDS_AT_A_TIME = 5  # that a worker takes


def main():
    parser = argparse.ArgumentParser(prog="python -m mixed", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int, help="the number of cases")
    parser.add_argument("--limited", action="store_true", help="choose durations under limits")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.first + arguments.count)

    examine = limited_failures_of if arguments.limited else failures_of
    by_kind = defaultdict(list)
    failed = 0
    with ProcessPoolExecutor() as pool:
        for failures in pool.map(examine, seeds, chunksize=SEEDS_AT_A_TIME):
            failed += bool(failures)
            for failure in failures:
                by_kind[failure.kind].append(failure)

    for kind, failures in sorted(by_kind.items()):
        shown = " ".join(str(each.seed) for each in failures[:SEEDS_SHOWN])
        print(f"== {kind} ({len(failures)}; seeds {shown})")
        print(min(failures, key=lambda failure: len(failure.files)))
    print(f"{failed} of {len(seeds)} cases failed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
