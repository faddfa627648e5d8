"""The class that users hold: each analysis of a stored selection, and all else that the store does."""

from collections.abc import Iterable
from types import TracebackType
from typing import Any, Self, Unpack

from chromabet.api import listings
from chromabet.api.analyses import swap_labels as swapping
from chromabet.api.analyses import sweep as sweeping
from chromabet.api.analyses.atlas import atlas
from chromabet.api.analyses.enrichment import Enriched, Enrichment, enrich
from chromabet.api.analyses.significance import Null, Significance, Tested, significance
from chromabet.api.analyses.stability import Method, Stability, stability
from chromabet.api.analyses.top import RankingSelection, Scores, split, top
from chromabet.api.analyses.why import Explanation, why
from chromabet.api.entry import entry_point
from chromabet.api.gene_sets import Sets
from chromabet.api.groups.best import BestGroup, best_group
from chromabet.api.groups.members import Nodes
from chromabet.api.groups.saturated import LIMIT, SaturatedSets, saturated_sets
from chromabet.api.groups.score import GroupScore, score_group
from chromabet.api.groups.sets import SetScores, score_sets
from chromabet.api.loads import differences, fetching, genes, networks, saving
from chromabet.api.sources import Selecting, Stored, query_of
from chromabet.cypher.address import Address
from chromabet.cypher.runner import Runner
from chromabet.cypher.store import Store
from chromabet.engine.graph import Graph
from chromabet.engine.mpi.joining import world


class Database:
    """The store: load files into it, select graphs from it, and rank them. Get one from `connect`.

    Parameters
    ----------
    address
        The server, which `connect` finds.

    Attributes
    ----------
    uri
        Where the server listens.
    """

    def __init__(self, address: Address) -> None:
        self.uri = address.uri
        self._store = Store(Runner(address))
        self._store.runner.connect()

    def __repr__(self) -> str:
        return f"<Database at {self.uri}>"

    def __getstate__(self) -> dict[str, Any]:
        """Under MPI, the other ranks get a copy without the connection. Rank 0 runs its methods."""
        if world() is None:
            raise TypeError("A Database cannot be copied to another process. Call `connect` there.")
        return {"uri": self.uri}

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    @entry_point
    def close(self) -> None:
        """Close the connection. A managed server keeps running."""
        self._store.runner.close()

    # What only the store can do is written in the file of its subject.
    load_ids = genes.load_ids
    load_gwas = genes.load_gwas
    load_ontology = genes.load_ontology
    load_sets = genes.load_sets
    load_ppi = networks.load_ppi
    load_edges = networks.load_edges
    load_geo = networks.load_geo
    load_de = differences.load_de
    load_starter = fetching.load_starter
    add_color = saving.add_color
    reduce = saving.reduce
    unload = listings.unload
    colors = listings.colors
    traits = listings.traits
    datasets = listings.datasets
    results = listings.results
    drop_results = listings.drop_results
    resolve = listings.resolve
    query = listings.query
    sweep = sweeping.sweep
    merge = sweeping.merge
    atlas = atlas
    swap_labels = swapping.swap_labels

    def _source(
        self, colors: str | None, selection: Selecting, *, name: str | None = None, cache: bool = True
    ) -> Stored:
        return Stored(query_of(colors, selection), self._store, name=name, cache=cache)

    @entry_point
    def select(self, colors: str | None = None, **selection: Unpack[Selecting]) -> Graph:
        """Pull a graph out of the store.

        Parameters
        ----------
        colors
            A color expression, like `"cancer|immune"`. By default, everything.
        edges
            An expression over edge colors, tested against the colors of all the links of a pair. By
            default all networks, but for co-expression if there are also interactions.
        scope
            `"within"`, the default: all links among the selected genes. `"separate"`: only links whose ends share
            one of the named colors. `"touching"`: links with at least one selected end.
        sources, targets
            Two color expressions: take the whole network, and count only paths from one to the other.
        genes
            Select only these genes, given by any of their names.
        neighbors
            Also select the genes within this many links of a selected one.
        without
            Genes to leave out.
        within
            A color expression, such as a tissue. The network itself keeps only these genes, under every reading.
        nodes, min_shared
            With `nodes="traits"`, the nodes are traits, linked when they share `min_shared` genes.
        cypher, params, directed, query_timeout
            A query that reads, and returns `source`, `target` and perhaps `distance`, or one column of genes.

        Returns
        -------
        Graph
            Its nodes are gene symbols, in order. It remembers how it was selected.
        """
        return self._source(colors, selection).run(Stored.with_every_color)

    @entry_point
    def top(
        self,
        colors: str | None = None,
        *,
        k: int | None = 10,
        name: str | None = None,
        cache: bool = True,
        **options: Unpack[RankingSelection],
    ) -> Scores:
        """Rank a selection, cache the scores, and write them to the genes as `<measure>_<name>`.

        Parameters
        ----------
        colors
            As in `Database.select`.
        k
            The length of the ranking; None for every score.
        name
            With a name, every score is worked out and the result stays until it is dropped. Without, it is
            written as `last`. The scores of links are only cached.
        cache
            Whether a cached answer may be used.
        **options
            Those of `Database.select`, like `edges` and `cypher`, and those of `chromabet.top`, like `measure`.

        Returns
        -------
        Scores
            A mapping from gene to score, with the ranking.
        """
        selection, ranking = split(options)
        return self._source(colors, selection, name=name, cache=cache).run(top, k=k, **ranking)

    @entry_point
    def why(
        self,
        gene: str,
        colors: str | None = None,
        *,
        measure: Tested = "betweenness",
        k: int | None = 10,
        threads: int | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> Explanation:
        """Say why a gene is in a selection, and why it ranks where it does.

        Parameters
        ----------
        gene
            Any of its names or ids.
        colors, **selection
            As in `Database.select`.
        measure, k, threads
            As in `chromabet.why`.
        cache
            Whether cached scores may be used.

        Returns
        -------
        Explanation
            The Catalog's rows behind the gene, its partners, and the pairs that it joins most.
        """
        return self._source(colors, selection, cache=cache).run(
            why, gene, measure=measure, k=k, threads=threads
        )

    @entry_point
    def significance(
        self,
        colors: str | None = None,
        *,
        measure: Tested = "betweenness",
        null: Null | None = None,
        trials: int = 1000,
        seed: int = 0,
        k: int | None = 10,
        threads: int | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> Significance:
        """Test a selection against other sets, which are drawn from the whole of the chosen networks.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        measure, null, trials, seed, k, threads
            As in `chromabet.significance`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        Significance
            The test of the selection, and a row for each gene.
        """
        source = self._source(colors, selection, cache=cache)
        return source.run(
            significance, measure=measure, null=null, trials=trials, seed=seed, k=k, threads=threads
        )

    @entry_point
    def stability(
        self,
        colors: str | None = None,
        *,
        method: Method | None = None,
        share: float | None = None,
        epsilon: float | None = None,
        k: int = 10,
        trials: int = 100,
        seed: int = 0,
        threads: int | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> Stability:
        """Test a selection's ranking against other links, or where it came from samples, against other samples.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        method, share, epsilon, k, trials, seed, threads
            As in `chromabet.stability`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        Stability
            How much of the top stays, and a row for each gene.
        """
        source = self._source(colors, selection, cache=cache)
        return source.run(
            stability,
            method=method,
            share=share,
            epsilon=epsilon,
            k=k,
            trials=trials,
            seed=seed,
            threads=threads,
        )

    @entry_point
    def enrich(
        self,
        colors: str | None = None,
        *,
        sets: Sets | None = None,
        set_colors: Iterable[str] = (),
        test: Enriched = "top",
        k: int = 10,
        min_size: int = 3,
        threads: int | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> Enrichment:
        """Test a selection's top genes, or all its genes, against given sets or stored node colors.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        sets, set_colors, test, k, min_size, threads
            As in `chromabet.enrich`. A gene may be given by any of its names or ids.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        Enrichment
            A row for each set that holds one of the tested genes.
        """
        source = self._source(colors, selection, cache=cache)
        return source.run(
            enrich, sets=sets, set_colors=set_colors, test=test, k=k, min_size=min_size, threads=threads
        )

    @entry_point
    def score_group(
        self,
        colors: str | None = None,
        *,
        members: Nodes,
        endpoints: bool = False,
        threads: int | None = None,
        name: str | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> GroupScore:
        """Work out the betweenness of one group in a selection.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        members, endpoints, threads
            As in `chromabet.score_group`. A gene may be given by any of its names or ids.
        name
            Keep the result under this name until it is dropped. It is linked to its members by `HAS_MEMBER`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        GroupScore
            The members, their score and the share of paths that they cover.
        """
        source = self._source(colors, selection, name=name, cache=cache)
        return source.run(score_group, members=members, endpoints=endpoints, threads=threads)

    @entry_point
    def score_sets(
        self,
        colors: str | None = None,
        *,
        sets: Sets | None = None,
        set_colors: Iterable[str] = (),
        trials: int = 100,
        seed: int = 0,
        endpoints: bool = False,
        threads: int | None = None,
        name: str | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> SetScores:
        """Rank given sets, or stored node colors, by their group betweenness in a selection.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        sets, set_colors, trials, seed, endpoints, threads
            As in `chromabet.score_sets`. A gene may be given by any of its names or ids.
        name
            Keep the result under this name until it is dropped. It is linked to its members by `HAS_MEMBER`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        SetScores
            A row for each set.
        """
        source = self._source(colors, selection, name=name, cache=cache)
        return source.run(
            score_sets,
            sets=sets,
            set_colors=set_colors,
            trials=trials,
            seed=seed,
            endpoints=endpoints,
            threads=threads,
        )

    @entry_point
    def best_group(
        self,
        colors: str | None = None,
        *,
        k: int,
        exact: bool = False,
        candidates: Nodes | None = None,
        timeout: float | None = None,
        endpoints: bool = False,
        threads: int | None = None,
        name: str | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> BestGroup:
        """Find the best group of `k` in a selection.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        k, exact, candidates, timeout, endpoints, threads
            As in `chromabet.best_group`. A gene may be given by any of its names or ids.
        name
            Keep the result under this name until it is dropped. It is linked to its members by `HAS_MEMBER`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        BestGroup
            The members, their score, and how far from the best it can be.
        """
        source = self._source(colors, selection, name=name, cache=cache)
        return source.run(
            best_group,
            k=k,
            exact=exact,
            candidates=candidates,
            timeout=timeout,
            endpoints=endpoints,
            threads=threads,
        )

    @entry_point
    def saturated_sets(
        self,
        colors: str | None = None,
        *,
        max_size: int | None = None,
        include_next: bool = False,
        strict: bool = False,
        candidates: Nodes | None = None,
        limit: int = LIMIT,
        endpoints: bool = False,
        threads: int | None = None,
        name: str | None = None,
        cache: bool = True,
        **selection: Unpack[Selecting],
    ) -> SaturatedSets:
        """List the saturated sets of a selection.

        Parameters
        ----------
        colors, **selection
            As in `Database.select`.
        max_size, include_next, strict, candidates, limit, endpoints, threads
            As in `chromabet.saturated_sets`. A gene may be given by any of its names or ids.
        name
            Keep the result under this name until it is dropped. It is linked to its members by `HAS_MEMBER`.
        cache
            Whether a cached answer may be used.

        Returns
        -------
        SaturatedSets
            A sequence of groups, the highest score first.
        """
        source = self._source(colors, selection, name=name, cache=cache)
        return source.run(
            saturated_sets,
            max_size=max_size,
            include_next=include_next,
            strict=strict,
            candidates=candidates,
            limit=limit,
            endpoints=endpoints,
            threads=threads,
        )
