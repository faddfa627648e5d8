"""Small made-up files in the real formats, for the demo. Nothing in them is a biological finding.

The genes of each disease class form a connected module. The cancer and immune modules meet only at
one planted gene, so every path between them crosses it, although it has few links.

It lies on all the paths between the modules, while its partners share them: each module is a ring with
steps of 1 and 5, around which those partners are evenly spaced. The seed picks the names and adds links
at random, too few to undo that.

Eight linked genes of another module lie in one locus. They look like a module, and must not pass as one.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from chromabet.colored.diseases import DISEASE_CLASSES
from chromabet.loaders.paths import AnyPath

_GENES = 400
_MODULE_SIZE = 48
_BRIDGE_LINKS = 4
_HUB_PARTNERS = 16
_RENAMED = 12
_CLUSTER_SIZE, _CLUSTER_BAND = 8, "2q37.1"
_UNKNOWN_NAME = "SYNUNKNOWN"

Link = tuple[int, int]


@dataclass(frozen=True)
class DemoFiles:
    """The files that `write_demo_files` wrote.

    Attributes
    ----------
    ids, ppi, gwas, traits
        The gene names, the interactions, the associations and the trait mappings.
    planted
        The symbol of the backbone gene of `cancer|immune`.
    cluster
        A list of linked genes that all lie in one locus.
    """

    ids: Path
    ppi: Path
    gwas: Path
    traits: Path
    planted: str
    cluster: Path | None = None


def write_demo_files(folder: AnyPath, *, seed: int = 0) -> DemoFiles:
    """Write gene names, interactions, associations and trait mappings. A seed always gives the same bytes."""
    rng = random.Random(seed)
    planted, *genes = rng.sample(range(1, _GENES + 1), _GENES)
    modules = {
        color: genes[place * _MODULE_SIZE : (place + 1) * _MODULE_SIZE]
        for place, color in enumerate(DISEASE_CLASSES)
    }
    uncolored = genes[len(modules) * _MODULE_SIZE :]
    renamed = set(rng.sample(modules["cancer"] + modules["immune"], _RENAMED))
    cluster = modules["nervous"][:_CLUSTER_SIZE]

    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    links = _links(rng, planted, modules, uncolored)
    return DemoFiles(
        ids=_write(folder / "synthetic-genes.tsv", _id_rows(renamed, cluster)),
        ppi=_write(folder / "synthetic-ppi.tsv", sorted((_ensembl(a), _ensembl(b)) for a, b in links)),
        gwas=_write(folder / "synthetic-gwas.tsv", _gwas_rows(rng, planted, modules, uncolored, renamed)),
        traits=_write(folder / "synthetic-traits.tsv", _trait_rows()),
        planted=_symbol(planted),
        cluster=_write(folder / "synthetic-cluster.txt", ([_symbol(gene)] for gene in cluster)),
    )


def _links(
    rng: random.Random, planted: int, modules: dict[str, list[int]], uncolored: list[int]
) -> set[Link]:
    links: list[Link] = []
    for module in modules.values():
        links += [(gene, module[place - step]) for place, gene in enumerate(module) for step in (1, 5)]
        links += [_pair(rng, module, module) for _ in range(_MODULE_SIZE // 4)]
    for color in ("cancer", "immune"):
        doors = modules[color][:: _MODULE_SIZE // _BRIDGE_LINKS]
        links += [(planted, door) for door in doors]
        # A hub, which a ranking by degree would crown. It is no partner of the planted gene.
        hub, *partners = rng.sample([gene for gene in modules[color] if gene not in doors], _HUB_PARTNERS + 1)
        links += [(hub, partner) for partner in partners]
    colored = [gene for module in modules.values() for gene in module]
    for color in modules.keys() - {"cancer", "immune"}:
        links += [(modules[color][place], modules["immune"][place]) for place in (1, 20)]
    links += [_pair(rng, [gene], colored + uncolored) for gene in uncolored for _ in range(2)]
    links += [(gene, gene) for gene in rng.sample(colored, 3)]
    return {(min(link), max(link)) for link in links}


def _pair(rng: random.Random, these: list[int], those: list[int]) -> Link:
    gene = rng.choice(these)
    return gene, rng.choice([other for other in those if other != gene])


def _symbol(gene: int) -> str:
    return f"SYNTH{gene:03}"


def _previous_symbol(gene: int) -> str:
    return f"SYNOLD{gene:03}"


def _ensembl(gene: int) -> str:
    return f"ENSG99999999{gene:03}"


def _location(gene: int) -> str:
    """One of 220 bands, so that none holds more than two genes."""
    return f"{gene % 22 + 1}{'pq'[gene // 22 % 2]}{11 + gene // 44 % 5}.{gene % 3 + 1}"


def _uri(trait: str) -> str:
    return f"http://example.org/synthetic/SYNTH_{trait.upper().replace(' ', '_')}"


def _id_rows(renamed: set[int], cluster: list[int]) -> Iterable[Sequence[str]]:
    yield "hgnc_id", "symbol", "name", "status", "prev_symbol", "entrez_id", "ensembl_gene_id", "location"
    for gene in range(1, _GENES + 1):
        previous = _previous_symbol(gene) if gene in renamed else ""
        names = _symbol(gene), f"synthetic gene {gene}", "Approved", previous
        location = _CLUSTER_BAND if gene in cluster else _location(gene)
        yield f"HGNC:9999{gene:03}", *names, f"999999{gene:03}", _ensembl(gene), location


def _traits(color: str) -> list[str]:
    return [f"{color} trait {number}" for number in (1, 2, 3)]


def _trait_rows() -> Iterable[Sequence[str]]:
    yield "Disease trait", "EFO term", "EFO URI", "Parent term", "Parent URI"
    for color, terms in DISEASE_CLASSES.items():
        for place, trait in enumerate(_traits(color)):
            parent = terms[place % len(terms)]
            yield f"Synthetic {trait}", f"synthetic {trait}", _uri(trait), parent, _uri(parent)


def _gwas_rows(
    rng: random.Random, planted: int, modules: dict[str, list[int]], uncolored: list[int], renamed: set[int]
) -> Iterable[Sequence[str]]:
    def row(genes: str, color: str, exponent: int) -> Sequence[str]:
        trait, p_value = rng.choice(_traits(color)), f"{rng.randint(1, 9)}E-{exponent}"
        return "Synthetic study", f"Synthetic {trait}", genes, p_value, f"synthetic {trait}", _uri(trait)

    yield "STUDY", "DISEASE/TRAIT", "MAPPED_GENE", "P-VALUE", "MAPPED_TRAIT", "MAPPED_TRAIT_URI"
    for color, module in modules.items():
        names = [_previous_symbol(gene) if gene in renamed else _symbol(gene) for gene in module]
        for cell in (" - ".join(names[:2]), ", ".join(names[2:4]), *names[4:]):
            yield row(cell, color, rng.randint(9, 30))
        for gene in rng.sample(uncolored, 8):
            yield row(_symbol(gene), color, 6)
    yield row(_symbol(planted), "immune", 12)
    yield row(_UNKNOWN_NAME, "cancer", 10)


def _write(path: Path, rows: Iterable[Sequence[str]]) -> Path:
    path.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8", newline="\n")
    return path
