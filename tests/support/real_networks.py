"""The real files as a colored graph, built as a load would build it, but with no store."""

from functools import cache

import numpy as np

from chromabet.colored.derive import association_links, colored_nodes, network_links
from chromabet.colored.expressions import Color, parse
from chromabet.colored.graph import ColoredGraph, Links
from chromabet.colored.names import Resolver
from chromabet.colored.selection import Query
from chromabet.loaders.gwas import read_gwas
from chromabet.loaders.ids import read_ids
from chromabet.loaders.ppi import read_ppi

NETWORKS = {"huri": "ppi/HuRI.tsv.gz", "string": "ppi/string-v11-human-symbols.tsv.gz"}


@cache
def resolver(data):
    return Resolver([read_ids(data / "ids/hgnc_complete_set.tsv.gz")[0]])


@cache
def _associations(data, p_value):
    files = data / "gwas/associations-2015-07-08.tsv.gz", data / "gwas/trait-mappings-2020-05-17.tsv.gz"
    record, _ = read_gwas(*files, p_value=p_value)
    return record, resolver(data).resolve_all(record.names)


@cache
def colored_network(data, color, p_value=5e-8):
    """HuRI or STRING, with the colors and traits of the GWAS Catalog of 2015."""
    network, _ = read_ppi(data / NETWORKS[color])
    genes = resolver(data).resolve_all(network.names)
    links, by_id = network_links(network, genes), {gene.id: gene for gene in genes}
    colored, _ = colored_nodes([_associations(data, p_value)])
    position = {key: at for at, key in enumerate(links.ids)}
    ties, traits = association_links(*_associations(data, p_value)), {}
    for gene, trait in zip(ties.tails, ties.heads, strict=True):
        if ties.ids[gene] in position:
            traits.setdefault(ties.ids[trait], []).append(position[ties.ids[gene]])
    return ColoredGraph(
        [by_id[key].symbol for key in links.ids],
        links.ids,
        [colored[key].colors if key in colored else [] for key in links.ids],
        {color: Links(links.tails.astype(np.int32), links.heads.astype(np.int32), links.columns["distance"])},
        traits=traits,
        loci=[by_id[key].locus for key in links.ids],
    )


def query(edges, colors=None, *, sources=None, targets=None, **rest):
    return Query(parse(colors), Color(edges), sources=parse(sources), targets=parse(targets), **rest)
