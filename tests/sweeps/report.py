"""What a sweep records of each value, and the table that it prints."""

import sys
from collections import defaultdict
from typing import NamedTuple

import numpy as np


class Record(NamedTuple):
    family: str
    label: str
    error: float  # relative, as are the next three
    estimate: float
    tolerance: float
    known: float  # how good the oracle is
    warned: bool
    peer: float | None = None  # the error of mpmath at 15 digits; infinite if it gives no number

    @property
    def fault(self):
        if not self.warned and not self.error <= self.tolerance + self.known:
            return "silently wrong"
        if self.error > self.estimate + self.known:
            return "understated"
        return "warned" if self.warned else None


def _natural(name):
    words = name.rstrip("0123456789")
    return words, int(name[len(words) :] or 0)


def main(records, count):
    arguments = [int(word) for word in sys.argv[1:]]
    families = defaultdict(list)
    for record in records(*arguments, *[count, 1][len(arguments) :]):
        families[record.family].append(record)
        if record.fault:
            print(f"{record.fault}: {record}", flush=True)
    with_peer = any(record.peer is not None for members in families.values() for record in members)
    heading = ["Family", "Values", "Largest error", "Warned", "Wrong or understated"]
    heading += ["mpmath: largest error", "mpmath: no value"] * with_peer
    rows, wrong = [heading, ["---"] * len(heading)], 0
    for family, members in sorted(families.items(), key=lambda item: _natural(item[0])):
        quiet = [record.error for record in members if not record.warned]
        bad = sum(record.fault not in (None, "warned") for record in members)
        rows.append([family, len(members), f"{max(quiet, default=np.nan):.0e}", len(members) - len(quiet), bad])
        peers = [record.peer for record in members if record.peer is not None]
        finite = [error for error in peers if error < np.inf]
        rows[-1] += [f"{max(finite):.0e}" if finite else "", len(peers) - len(finite) if peers else ""] * with_peer
        wrong += bad
    print("\n".join(f"| {' | '.join(map(str, row))} |" for row in rows))
    sys.exit(1 if wrong else 0)
