"""The speed of drug selection, how far filtering shrinks the space of recipes, and how much is sourced.

python -m tools.benchmarks.prescribing [--patients N]
"""

import time
from collections import Counter
from itertools import combinations
from random import Random

import numpy as np

from ecgstation.prescribing.advice import advise
from ecgstation.prescribing.candidates import Candidates
from ecgstation.prescribing.case import parse_case
from ecgstation.prescribing.loading import load_formulary
from ecgstation.prescribing.model import Formulary
from ecgstation.prescribing.patient import Patient
from ecgstation.prescribing.wishes import Wishes
from tools.arguments import plain_parser
from tools.formulary.random_patients import random_case
from tools.tables import print_table

SEED = 7
RECIPES_DRAWN = 400


def safe_shares(candidates: Candidates, rng: Random) -> tuple[float, float]:
    """Of the recipes that take one recommended drug for each need: the share with no excluded drug, and the share
    with no forbidden pair either. The first is exact, and the second is by drawing recipes."""
    share, pools = 1.0, []
    for item in candidates.patient.needs:
        recommended = list(dict.fromkeys(drug for option in item.options for drug in option.drugs))
        # A need with no safe drug would empty the space, which would flatter the filter.
        if pool := [drug for drug in recommended if drug not in candidates.excluded]:
            share *= len(pool) / len(recommended)
            pools.append(pool)
    forbidden = {pair for pair, concerns in candidates.pairs.items() if concerns[0].forbids}
    recipes = ({rng.choice(pool) for pool in pools} for _ in range(RECIPES_DRAWN))
    sound = sum(forbidden.isdisjoint(map(frozenset, combinations(recipe, 2))) for recipe in recipes)
    return share, share * sound / RECIPES_DRAWN


def print_filtering(formulary: Formulary, n_patients: int) -> None:
    header = ["Diagnoses, medicines", "Recipes left, median", "With pairs too", "Patients with more than half gone"]
    rows = []
    for size in ((1, 0), (3, 3), (8, 12)):
        rng = Random(SEED)
        patients = (Patient(parse_case(random_case(formulary, rng, *size)), formulary) for _ in range(n_patients))
        shares = np.array([safe_shares(Candidates(one, Wishes()), rng) for one in patients if one.needs])
        alone, with_pairs = 100 * np.median(shares, axis=0)
        halved = 100 * np.mean(shares[:, 1] < 0.5)
        rows.append([f"{size[0]}, {size[1]}", f"{alone:.1f} %", f"{with_pairs:.1f} %", f"{halved:.0f} %"])
    print_table(header, rows)


def print_speed(formulary: Formulary, n_patients: int) -> None:
    rng, times_ms = Random(SEED), []
    for _ in range(n_patients):
        case = random_case(formulary, rng, 8, 12)
        start = time.process_time()
        advise(parse_case(case), formulary, Wishes())
        times_ms.append(1000 * (time.process_time() - start))
    median, high, longest = np.percentile(times_ms, [50, 95, 100])
    print(f"8 diagnoses and 12 medicines: median {median:.0f} ms, 95th percentile {high:.0f}, longest {longest:.0f}")


def print_contents(formulary: Formulary) -> None:
    drugs = formulary.drugs.values()
    print(dict(Counter(drug.kind for drug in drugs)))
    needs = [need for condition in formulary.conditions.values() for need in condition.needs]
    sources = {
        "rules": [rule.source for rule in {rule for drug in drugs for rule in drug.rules}],
        "interactions": [interaction.rule.source for interaction in formulary.interactions],
        "doses": [dose.source for drug in drugs for dose in drug.doses],
        "recommendations": [option.source for option in {option for need in needs for option in need.options}],
    }
    for kind, cited in sources.items():
        print(f"{len(cited)} {kind}, {sum(not source.verified for source in cited)} wholly or partly unverified")


def main() -> None:
    parser = plain_parser(__doc__)
    parser.add_argument("--patients", type=int, default=300)
    n_patients = parser.parse_args().patients
    start = time.process_time()
    formulary = load_formulary()
    print(f"The formulary loads in {time.process_time() - start:.2f} s of CPU")
    print_contents(formulary)
    print_speed(formulary, n_patients)
    print_filtering(formulary, n_patients)


if __name__ == "__main__":
    main()
