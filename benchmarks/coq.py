"""What Coq takes to check a certificate, against solving the tree and against the Python checker, in CPU time.

Prints the slowest tree of each kind. Exits with 1 if Coq leaves a certificate unconfirmed.
"""

import argparse
import os
import sys
from itertools import product

from trees import KINDS, tree

import replica_dsl as rpl
from replica_dsl.verifying.formal import library
from replica_dsl.verifying.formal.theorem import CHECKER

SEARCH_LIMIT = 24  # of which `certify` searches for half: as long as `rpl verify --proof coq` does by default
CHECK_LIMIT = 600


def timed(work, *args, **options):
    before = sum(os.times()[:4])  # with that of coqc, a child process
    return work(*args, **options), sum(os.times()[:4]) - before


def measure(size, kind, load, policy):
    instance = tree(size, load=load, policy=policy, kind=kind)
    certificate, certifying = timed(rpl.certify, instance, policy, proof="fronts", time_limit=SEARCH_LIMIT)
    _, python = timed(rpl.verify, instance, certificate, time_limit=CHECK_LIMIT)
    verdict, both = timed(rpl.verify, instance, certificate, time_limit=CHECK_LIMIT, coq=True)
    cells = f"{policy}, load {load} | {verdict.status} | {certifying:.1f} s | {python:.1f} s | {both - python:.1f} s"
    return both - python, cells, "coq" in verdict.proofs


def report(size, kind, loads, policies):
    rows = [measure(size, kind, load, policy) for load, policy in product(loads, policies)]
    confirmed = sum(row[2] for row in rows)
    print(f"| {kind}, {size:,} | {confirmed} of {len(rows)} | {max(rows)[1]} |", flush=True)
    return confirmed == len(rows)


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    library.build(CHECKER)
    print(
        "| Trees | Confirmed | The slowest | Status | Solve and check | Python checker | Coq |",
        "|---" * 7 + "|",
        sep="\n",
    )
    passed = [report(400, kind, (0.2, 0.4, 0.6), list(rpl.Policy)) for kind in KINDS]
    passed += [report(4000, "mixed", (0.4,), [policy]) for policy in (rpl.Policy.CLOSEST, rpl.Policy.MULTIPLE)]
    sys.exit(not all(passed))
