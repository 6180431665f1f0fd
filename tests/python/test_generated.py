"""A quick run of the generated models; `make test-generated` runs more of them."""

from collections import Counter

import pytest
from generated.relations import RELATIONS
from generated.verdicts import FAULTS, HOLDS, Trial

CASES = 40


@pytest.mark.parametrize("relation", RELATIONS, ids=lambda relation: relation.__name__)
def test_a_relation_holds(relation):
    seeds = range(RELATIONS.index(relation), CASES * len(RELATIONS), len(RELATIONS))
    verdicts = {trial.seed: trial.verdict(trial.case) for trial in map(Trial, seeds)}
    assert not {seed: verdict for seed, verdict in verdicts.items() if verdict in FAULTS}
    counts = Counter(verdicts.values())
    assert counts[HOLDS] >= 0.7 * CASES, f"too many cases say nothing: {counts}"


def test_a_small_error_breaks_a_relation_and_its_case_is_reduced(tmp_path):
    def drifting(case, random, solve):
        return solve(case), solve(case) + 1e-4 * bool(case.terms)

    trial = Trial(1)
    trial.relation = drifting
    assert trial.verdict(trial.case) == "BROKEN"
    trial.write("BROKEN", tmp_path)
    assert len(trial.reduced("BROKEN").terms) == 1
    assert (tmp_path / "run.sh").read_text().startswith("birk sweep 0.ode")
