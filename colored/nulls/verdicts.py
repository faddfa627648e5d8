"""The outcome of a selection's test against chance, in the words that the command line and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from chromabet.colored.nulls.pvalues import ALPHA, beat_every_trial
from chromabet.engine.phrases import abridged, counted


class Verdict(NamedTuple):
    passed: bool | None
    """None if the test cannot tell."""
    headline: str
    evidence: str
    cautions: list[str]

    def __str__(self) -> str:
        return " ".join([f"{self.headline}.", self.evidence, *self.cautions])


def verdict_of(
    tests: Mapping[str, Any], trials: int, word: str, *, has_places: bool, compared: Sequence[str] = ()
) -> Verdict:
    """`tests` holds `component`, `module` and `bridge`, as `Significance` does. `word` says what a node is.

    `compared` are the selection's colors from `load de`.
    """
    component, module, bridge = tests["component"], tests["module"], tests["bridge"]
    if component["p_value"] is None and not bridge:
        reason = "The selection is the whole network, so there are no other sets to compare it with."
        return Verdict(None, "Not tested against chance", reason, [])
    random, shuffled = f"random {word}s of like degree", (module or {}).get("shuffled")
    cautions = _of_unshuffled(
        [c for c in compared if not shuffled or c not in shuffled["colors"]], bool(bridge)
    )
    if shuffled:
        test, headlines = module, ("More connected than chance", "No more connected than chance")
        evidence = (
            f"The largest component holds {module['observed']:,} of the {counted(shuffled['genes'], word)}, against "
            f"{_number(module['expected'])} of {shuffled['expected_genes']:,.0f} when the samples' labels are shuffled"
            f"{' inside each pair' * shuffled['paired']} ({_p_value(module, trials)})."
        )
        if module["passed"] is None:
            why = (
                f"The samples can be split into the two groups in only {shuffled['splits']} ways, and the test needs "
                f"{1 / ALPHA:.0f}: four samples in each group, or six pairs."
            )
            return Verdict(None, "Undecided, with too few samples to tell", evidence, [why, *cautions])
    elif bridge:
        test, headlines = (
            bridge,
            ("The two sets are linked more than chance", "The two sets are linked no more than chance"),
        )
        evidence = _of_bridge(bridge, trials, word, "loci" if has_places else f"{word}s", random)
    else:
        test, headlines = module or component, ("More connected than chance", "No more connected than chance")
        measured = f"The largest component holds {counted(component['observed'], word)}"
        if module:
            loci = "one locus" if module["loci"] == 1 else f"{module['loci']:,} loci"
            pairs = (
                f"{counted(module['observed'], 'pair')} of loci {'is' if module['observed'] == 1 else 'are'}"
            )
            measured = f"The selected {word}s lie in {loci}, and {pairs} linked"
        evidence = f"{measured}, against {_number(test['expected'])} for {random} ({_p_value(test, trials)})."
    if module and module["saturated"]:
        cautions.append(
            "The selection holds nearly all of the genome's bands, so this test has little power."
        )
    if not has_places and word != "trait" and not shuffled:
        fix = "Load HGNC's or NCBI's table with `chromabet load ids`, again if an earlier release loaded it."
        if word != "gene":
            fix = "If these are genes, load the network and HGNC's table into the store, and test it there."
        cautions.append(
            f"The test could not allow for loci, because the {word}s' places are unknown: neighbors on a "
            f"chromosome can pass as a finding. {fix}"
        )
    if 1 / (trials + 1) > ALPHA:
        return Verdict(None, "Undecided, with too few trials to tell", evidence, cautions)
    passed = test.get("passed", test["p_value"] <= ALPHA)
    if not passed and test["p_value"] <= ALPHA:
        return Verdict(False, "Too few links to call a module", evidence, cautions)
    return Verdict(passed, headlines[not passed], evidence, cautions)


def _of_unshuffled(colors: list[str], is_bridge: bool) -> list[str]:
    if not colors:
        return []
    warning = (
        "Genes that rise and fall together tend to be linked, so a list of changed genes often beats random genes "
        "even if the samples' labels mean nothing."
    )
    if is_bridge:
        return [f"{warning} The test between two sets does not shuffle the labels behind {abridged(colors)}."]
    return [
        f"{warning} Only shuffling the labels can tell, and the genes of {abridged(colors)} came without their "
        "samples. To test them so, load the samples with `chromabet load de`."
    ]


def _of_bridge(bridge: Mapping[str, Any], trials: int, word: str, units: str, random: str) -> str:
    first, second = bridge["from"], bridge["to"]
    shared = f"The sets share no {word}."
    if bridge["shared"]:
        listed = f"{counted(len(bridge['shared']), word)}, which the test sets apart: {abridged(bridge['shared'], 20)}"
        shared = f"The sets share {listed}."
    return (
        f"The first set has a link to the second at {first['observed']:,} of its {first['loci']:,} {units}, against "
        f"{_number(first['expected'])} for {random}. The second has one to the first at {second['observed']:,} of its "
        f"{second['loci']:,}, against {_number(second['expected'])}. The weaker of the two has "
        f"{_p_value(bridge, trials)}. {shared}"
    )


def _number(value: float) -> str:
    return f"{value:.2g}" if value < 1 else f"{value:,.1f}"


def _p_value(test: Mapping[str, Any], trials: int) -> str:
    is_least = beat_every_trial(test["p_value"], trials)
    return f"p = {test['p_value']:.2g}" + f", the least that {counted(trials, 'trial')} can give" * is_least
