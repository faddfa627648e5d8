"""limma's own tables, which give t to seven digits and p to five."""

import csv
import gzip

import numpy as np
import pytest

from chromabet.colored.differential.choosing import Cuts
from chromabet.colored.differential.comparing import compare_groups
from chromabet.colored.differential.groups import find_groups
from chromabet.loaders.geo.read import read_expression


def check(compared, path, prior_df, up, down):
    with gzip.open(path, "rt") as file:
        rows = {gene: list(map(float, cells)) for gene, *cells in list(csv.reader(file))[1:]}
    table = compared.table
    assert table.names == sorted(rows)
    folds, t, p_values, q_values = np.array([rows[gene] for gene in table.names]).T
    assert np.abs(np.r_[table.log_folds - folds, table.t - t]).max() < 1e-5
    assert np.abs(np.r_[table.p_values / p_values, table.q_values / q_values] - 1).max() < 1e-4
    assert compared.facts["prior_df"] == pytest.approx(prior_df, abs=1e-6)
    chosen = table.log_folds[Cuts().choose(table)]
    assert ((chosen > 0).sum(), (chosen < 0).sum()) == (up, down)


def test_arrays_paired_or_not(data, cases):
    liver, _ = read_expression(
        data / "geo/GSE14520-GPL571_series_matrix.txt.gz",
        platform=data / "geo/GPL96.txt.gz",
        annotations=cases / "de/GSE14520-samples.tsv",
    )
    unpaired = compare_groups(
        liver, find_groups(liver, ["Liver Tumor Tissue"], ["Liver Non-Tumor Tissue"], None)
    )
    check(unpaired, cases / "de/GSE14520-limma.csv.gz", 1.987736, 534, 613)
    paired = compare_groups(liver, find_groups(liver, ["tumor"], ["non-tumor"], "patient"))
    check(paired, cases / "de/GSE14520-limma-paired.csv.gz", 2.046017, 523, 655)


def test_counts(data, cases):
    lesions, _ = read_expression(
        data / "geo/GSE201926_raw_counts.tsv.gz", annotations=data / "geo/GSE201926_series_matrix.txt.gz"
    )
    groups = find_groups(lesions, ["progestin insensitivity"], ["progestin sensitivity"], None)
    check(compare_groups(lesions, groups), cases / "de/GSE201926-voom.csv.gz", 3.427479, 0, 0)
