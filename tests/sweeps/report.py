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

    @property
    def fault(self):
        if not self.warned and not self.error <= self.tolerance + self.known:
            return "silently wrong"
        if self.error > self.estimate + self.known:
            return "understated"
        return "warned" if self.warned else None


def main(records, count):
    arguments = [int(word) for word in sys.argv[1:]]
    families = defaultdict(list)
    for record in records(*arguments, *[count, 1][len(arguments) :]):
        families[record.family].append(record)
        if record.fault:
            print(f"{record.fault}: {record}", flush=True)
    print("| Family | Values | Largest error | Largest estimate | Warned | Wrong or understated |")
    print("| --- | --- | --- | --- | --- | --- |")
    wrong = 0
    for family, members in sorted(
        families.items(), key=lambda item: (item[0].rstrip("0123456789"), len(item[0]), item[0])
    ):
        quiet = [record for record in members if not record.warned]
        error = max((record.error for record in quiet), default=np.nan)
        estimate = max((record.estimate for record in quiet), default=np.nan)
        bad = sum(record.fault not in (None, "warned") for record in members)
        print(f"| {family} | {len(members)} | {error:.1e} | {estimate:.1e} | {len(members) - len(quiet)} | {bad} |")
        wrong += bad
    sys.exit(1 if wrong else 0)
