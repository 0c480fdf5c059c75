"""`python -m tests.soak [CLASS …]` counts the verdicts, and fails on a silently wrong answer or too many refusals."""

import argparse
import math
import os
import sys
import time
from collections import Counter

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from tests.soak.trial import REFUSED, VERDICTS, WRONG, generators, verdict

MOST_REFUSED = 0.03


def main():
    known = generators()
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description="Solve seeded manufactured problems.")
    parser.add_argument("classes", nargs="*", metavar="CLASS", help=f"of {', '.join(known)}; default: all")
    parser.add_argument("--count", type=int, default=2500, help="problems in all, shared evenly among the classes")
    parser.add_argument("--first", type=int, default=0, help="the first seed of each class")
    parser.add_argument("--show", action="store_true", help="print each call, and its verdict")
    options = parser.parse_args()
    if unknown := set(options.classes) - set(known):
        parser.error(f"there is no class {unknown.pop()}")
    counts = {name: Counter() for name in options.classes or known}
    for name, counter in counts.items():
        began = time.process_time()
        for seed in range(options.first, options.first + math.ceil(options.count / len(counts))):
            if options.show:
                call = known[name](np.random.default_rng(seed)).call
                print(call.func.__name__, call.args, call.keywords)
            kind, reason = verdict(known[name], seed)
            counter[kind] += 1
            if options.show or kind in (REFUSED, WRONG):
                print(f"{name} {seed}: {kind}. {reason[:160]}", flush=True)
        print(f"{name}: {counter.total()} problems in {time.process_time() - began:.0f} s", flush=True)
    total = counts["all"] = sum(counts.values(), Counter())
    print(f"\n| Class | {' | '.join(map(str.capitalize, VERDICTS))} |\n|---|{'--:|' * len(VERDICTS)}")
    for name, counter in counts.items():
        print(f"| {name} | {' | '.join(str(counter[kind]) for kind in VERDICTS)} |")
    return int(total[WRONG] > 0 or total[REFUSED] >= MOST_REFUSED * total.total())


sys.exit(main())
