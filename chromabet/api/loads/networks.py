"""Loading links: interactions, graph files and co-expression."""

import logging
import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Literal, Unpack, get_args

from chromabet.api import checks
from chromabet.api.checks import Columns
from chromabet.api.entry import entry_point
from chromabet.api.loads.load import (
    Content,
    Load,
    Loading,
    checked_taxon,
    described,
    given,
    prefixed,
    put,
)
from chromabet.api.loads.report import LoadReport
from chromabet.colored.coexpression.recipe import DEFAULT_BETA, Correlation, Distance, Recipe, Transform
from chromabet.colored.records import HUMAN, UNWEIGHTED, Naming, Tally
from chromabet.engine.errors import InputError
from chromabet.loaders.paths import AnyTable

if TYPE_CHECKING:
    from chromabet.api.database import Database

log = logging.getLogger(__name__)

_SPECIES = {
    HUMAN: "Homo_sapiens",
    10090: "Mus_musculus",
    10116: "Rattus_norvegicus",
    7955: "Danio_rerio",
    7227: "Drosophila_melanogaster",
    6239: "Caenorhabditis_elegans",
    559292: "Saccharomyces_cerevisiae",
    3702: "Arabidopsis_thaliana",
}
"""As BioGRID names the files in its archive."""


@entry_point
def load_ppi(
    self: "Database",
    path: AnyTable,
    *,
    color: str | None = None,
    taxon: int | None = None,
    all_types: bool = False,
    min_score: float | None = None,
    score_scale: float | None = None,
    weighted: bool = False,
    columns: Columns = None,
    **common: Unpack[Loading],
) -> LoadReport:
    """Load protein interactions as links of one edge color.

    Parameters
    ----------
    path
        The file, a data frame, or `-` for standard input.
    color
        The edge color. By default, the file's stem.
    taxon
        The organism of both partners. By default human, where the file tells.
    all_types
        Keep interactions that are not physical, too. Pairs that are shown not to interact are never kept.
    min_score
        The least confidence, from 0 to 1 whatever the file's own scale.
    score_scale
        The highest possible score in a table of your own, if that is not 1.
    weighted
        Give each link the distance 1/confidence.
    columns
        In a table of your own, the headings or numbers of the two genes' columns, and perhaps a score's.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.loaders.interactions.filters import Filters
    from chromabet.loaders.ppi import read_ppi

    filters = Filters(
        checked_taxon(taxon),
        bool(all_types),
        None if min_score is None else checks.number("min_score", min_score, zero=True),
        None if score_scale is None else checks.number("score_scale", score_scale),
        bool(weighted),
    )
    load = Load("ppi", path, columns, **common)
    color, load.source.wanted_member = load.color(color), _SPECIES.get(taxon or HUMAN)
    network, tally = read_ppi(load.of_genes(self._store, filters.taxon), filters, columns=load.picked)
    content = Content(network, color, "1/confidence" if weighted else UNWEIGHTED)
    return put(self._store, "ppi", color, load, tally, [content], given(**asdict(filters)))


@entry_point
def load_edges(
    self: "Database",
    path: AnyTable,
    *,
    color: str | None = None,
    weights: Literal["distance", "strength"] | None = None,
    names: Naming = "auto",
    taxon: int | None = None,
    node_colors: str | None = None,
    edge_colors: str | None = None,
    columns: Columns = None,
    prefix: str = "",
    **common: Unpack[Loading],
) -> LoadReport:
    """Load any file that `read_graph` reads. Stored links have no direction.

    Parameters
    ----------
    path
        The file, a data frame, or `-` for standard input.
    color
        The edge color of all its links. By default the file's own edge colors, else its stem.
    weights, node_colors, edge_colors, columns
        As in `read_graph`.
    names
        Whether the nodes are `"genes"` or `"plain"` vertices. By default they are plain if most
        are numbers, or if ids are loaded and most fit no gene.
    taxon
        Resolve the names by this organism's ids alone.
    prefix
        Put before the names of the file's own colors.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.loaders.graphs.attributes import ColorNames
    from chromabet.loaders.graphs.read import read_edges
    from chromabet.loaders.graphs.records import gene_sets, naming_of, networks

    checks.one_of("names", names, get_args(Naming))
    if color is not None and edge_colors is not None:
        raise InputError("--color gives all links one color, and --edge-colors their own. Leave one out.")
    load = Load("edges", path, columns, **common)
    name = load.color(color)
    source = load.of_genes(self._store, checked_taxon(taxon)) if names == "genes" else load.source
    edges = read_edges(
        source, weights=weights, colors=ColorNames(node_colors, edge_colors), columns=load.picked
    )
    if edges.directed:
        log.info("Stored links have no direction. To keep it, analyze the file with --graph.")
    naming: dict[str, Any] = {"naming": naming_of(edges, names), "taxon": checked_taxon(taxon)}
    unit = {None: UNWEIGHTED, "distance": "the file's distance", "strength": "1/strength"}[weights]
    contents = [
        Content(replace(network, **naming), checks.label("A color", prefix + own) if own else name, unit)
        for own, network in networks(edges if color is None else replace(edges, edge_colors=None)).items()
    ]
    if sets := gene_sets(edges):
        contents.append(Content(replace(sets, colors=prefixed(prefix, sets.colors), **naming)))
    options = given(
        weights=weights, taxon=checked_taxon(taxon), node_colors=node_colors, edge_colors=edge_colors
    )
    options |= {"names": names, "prefix": prefix}
    return put(
        self._store,
        "edges",
        name if color else prefix + name,
        load,
        Tally(len(edges.tails)),
        contents,
        options,
    )


@entry_point
def load_geo(
    self: "Database",
    path: AnyTable,
    *,
    color: str | None = None,
    platform: AnyTable | None = None,
    annotations: AnyTable | None = None,
    columns: Columns = None,
    samples: str | Iterable[str] | None = (),
    split_by: str | None = None,
    keep_variable: float = 0.5,
    correlation: Correlation = "pearson",
    beta: float | Literal["auto"] = DEFAULT_BETA,
    min_r: float | None = None,
    links: int | None = None,
    distance: Distance = "power",
    transform: Transform = "auto",
    **common: Unpack[Loading],
) -> LoadReport:
    """Load gene expression as a co-expression network, and keep its matrix.

    Parameters
    ----------
    path
        The file, a data frame, or `-` for standard input. A frame has a row for each gene.
    color
        The network's edge color. By default, the file's stem.
    platform
        The file that maps probes to genes, or a platform's accession in a family file.
    annotations
        A sample sheet, series matrix or family file that describes the samples, or a frame with a row for each.
    columns
        The heading or number of the genes, and perhaps of the samples: `"gene,*_tpm"` or `"1,3-10"`.
    samples
        One or more whole annotation values, or sample ids.
    split_by
        An annotation. Each of its values gets a network, whose color is `<color>_<value>`.
    keep_variable
        The share of the genes to keep, most variable first.
    correlation
        Which r to use.
    beta
        The power in the distance 1/|r|^beta, or `"auto"` to pick it by scale-free fit.
    min_r, links
        Link every pair whose |r| is at least `min_r`, or the `links` strongest. By default, ten for each gene.
    distance
        `"power"` is 1/|r|^beta, `"one-minus"` is 1 - |r|, and `"neg-log"` is -log |r|.
    transform
        How to bring the values to a log scale. By default, that is told from the values.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.colored.coexpression.networks import build_networks
    from chromabet.loaders.geo.read import read_expression

    load = Load("geo", path, columns, **common)
    color, chosen = load.color(color), tuple(checks.node_list(() if samples is None else samples))
    checked = Recipe(
        samples=chosen,
        split_by=split_by,
        keep_variable=keep_variable,
        correlation=correlation,
        beta=beta,
        min_r=min_r,
        links=links,
        distance=distance,
        transform=transform,
    )
    source = load.of_genes(self._store)
    others = {"platform": load.second_input(platform), "annotations": load.second_input(annotations)}
    measurements, tally = read_expression(source, columns=load.picked, **others)
    networks = build_networks(measurements, checked)
    colors = _group_colors(color, [each.group for each in networks])
    contents = [
        Content(record, group_color, each.unit)
        for each, group_color in zip(networks, colors, strict=True)
        for record in (each.network, each.expression)
    ]
    options = asdict(checked) | {option: described(source) for option, source in others.items()}
    facts = {group_color: each.facts for each, group_color in zip(networks, colors, strict=True)}
    return put(self._store, "geo", color, load, tally, contents, options, networks=facts)


def _group_colors(color: str, groups: list[str | None]) -> list[str]:
    """`liver_non_tumor` for the group `Non-Tumor`. Signs are spelled out, so that ER+ and ER- stay apart."""
    colors: dict[str, str | None] = {}
    for group in groups:
        words = re.findall(
            r"[^\W_]+", re.sub(r"-(?!\w)", " minus ", group or "").replace("+", " plus ").lower()
        )
        if colors.setdefault(name := "_".join([color, *words]), group) != group:
            raise InputError(
                f"The groups {colors[name]!r} and {group!r} would both get the color {name!r}. "
                "Load them one at a time, each with --samples and its own --color."
            )
    return list(colors)
