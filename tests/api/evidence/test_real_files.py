"""What the real files show of the traps in a naive test."""

import numpy as np
import pytest
from real_networks import colored_network, query
from stores import IBD

import chromabet as cb
from chromabet.api.sources import InMemory
from chromabet.colored.coexpression.networks import Recipe, build_networks
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.nulls.resampling import Matrix, Study
from chromabet.colored.nulls.swapping import against_swapped_labels
from chromabet.colored.selection import Query, select
from chromabet.loaders.geo.read import read_expression


class Given(InMemory):
    """A selection from a network that is in memory, with its traits or its samples, as the store would give it."""

    def __init__(self, colored, asked, study=None):
        super().__init__(
            asked,
            study.selection({"liver": study.matrices["liver"].expression.values})
            if study
            else select(colored, asked),
        )
        self._network, self._selection, self.study = (colored, asked), self.graph, lambda: study


def weighed(data, network, colors=None, *, null="recolor", trials=300, **selection):
    source = Given(colored_network(data, network), query(network, colors, **selection))
    return cb.significance(source, null=null, trials=trials, k=None)


def test_ibd_is_a_module_on_string_but_not_on_huri(data):
    on_string, on_huri = (weighed(data, network, IBD).component for network in ("string", "huri"))
    assert (on_string["observed"], on_huri["observed"]) == (52, 7)
    assert (on_string["expected"], on_huri["expected"]) == pytest.approx((20.7, 5.3), rel=0.15)
    assert on_string["p_value"] < 0.01
    assert 0.15 < on_huri["p_value"] < 0.35
    assert weighed(data, "huri", "cancer|immune", trials=100).component["p_value"] > 0.3


def test_the_hub_that_wins_between_any_two_sets_is_no_finding(data):
    found = weighed(data, "huri", sources=IBD, targets="trait:EFO_0001360", trials=40)
    frame = found.to_frame().set_index("node")
    assert frame.observed.idxmax() == frame.expected.idxmax() == "MEOX2"
    assert frame.p_value["MEOX2"] > 0.2
    assert frame["rank"]["MEOX2"] > 100
    assert (frame.degree[:5] > 2).all()


def test_rewiring_does_not_join_ibds_fragments(data):
    frame = weighed(data, "string", IBD, null="rewire").to_frame().set_index("node")
    # Joining them would double the number of pairs, and STAT3's expected score with it.
    assert frame.expected.sum() == pytest.approx(frame.observed.sum(), rel=0.25)
    assert frame.expected["STAT3"] == pytest.approx(frame.observed["STAT3"], rel=0.15)
    assert frame.p_value["STAT3"] < 0.85


def test_ibds_backbone_is_in_interleukin_signaling_even_against_ibd(data):
    graph = select(colored_network(data, "string"), query("string", IBD))
    found = cb.enrich(graph, data / "sets/ReactomePathways.gmt.gz")
    assert found.to_dict()["background"] == 164
    assert "Signaling-by-Interleukins" in found.significant


@pytest.fixture(scope="module")
def liver(data):
    return read_expression(
        data / "geo/GSE14520-GPL571_series_matrix.txt.gz", platform=data / "geo/GPL96.txt.gz"
    )[0]


def study_of(built):
    genes = built.expression.names
    matrix = Matrix(built.expression, Recipe(), np.arange(len(genes), dtype=np.int32))
    return Study(ColoredGraph(genes, None, None, {}), Query(), {"liver": matrix})


@pytest.fixture(scope="module")
def tumor(liver):
    return build_networks(liver, Recipe(samples=("Liver Tumor Tissue",)))[0]


def test_the_tumor_ranking_survives_dropped_links_but_not_other_samples(tumor):
    study = study_of(tumor)
    dropped, resampled = (
        cb.stability(Given(study.colored, study.query, study), method=method, trials=2).overlap["kept"]
        for method in ("drop", None)
    )
    assert dropped >= 7
    assert resampled <= 2


def test_swapped_labels_change_the_liver_network_about_as_much_as_the_real_ones(liver):
    recipe = Recipe(
        samples=("Liver Tumor Tissue", "Liver Non-Tumor Tissue"), split_by="tissue", keep_variable=0.1
    )
    groups = build_networks(liver, recipe)
    genes = groups[0].expression.names
    assert genes == groups[1].expression.names
    _, largest = against_swapped_labels(
        list(map(study_of, groups)), genes, endpoints=False, trials=9, seed=0, threads=2
    )
    assert largest["expected"] > largest["observed"] / 2


def test_groups_that_are_filtered_apart_keep_other_genes(liver, tumor):
    (normal,) = build_networks(liver, Recipe(samples=("Liver Non-Tumor Tissue",), links=1))
    assert len({*tumor.expression.names} & {*normal.expression.names}) == pytest.approx(4781, abs=10)
