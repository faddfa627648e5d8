"""Loading differential expression: from samples, or from a finished table."""

import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from io import TextIOWrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.checks import Columns
from chromabet.api.entry import entry_point
from chromabet.api.loads.load import Content, Load, Loading, checked_taxon, described, given, put
from chromabet.api.loads.report import LoadReport
from chromabet.colored.coexpression.recipe import Transform
from chromabet.colored.differential.choosing import DEFAULT_LOG_FOLD, DEFAULT_Q, Cuts, by_evidence, gene_sets
from chromabet.colored.records import Differences
from chromabet.engine.errors import InputError, bad_argument
from chromabet.engine.files import check_destination, explaining_failure, replacing
from chromabet.engine.phrases import counted
from chromabet.interop.cells import jsonable, write_tsv
from chromabet.loaders.paths import AnyPath, AnyTable, Resolve

if TYPE_CHECKING:
    from chromabet.api.database import Database

log = logging.getLogger(__name__)

DELIMITERS = {".tsv": "\t", ".txt": "\t", ".csv": ","}


@entry_point
def load_de(
    self: "Database",
    path: AnyTable,
    *,
    color: str | None = None,
    case: str | Iterable[str] | None = None,
    control: str | Iterable[str] | None = None,
    pair_by: str | None = None,
    platform: AnyTable | None = None,
    annotations: AnyTable | None = None,
    columns: Columns = None,
    transform: Transform = "auto",
    q: float = DEFAULT_Q,
    log_fold: float = DEFAULT_LOG_FOLD,
    top: int | None = None,
    output: AnyPath | None = None,
    taxon: int | None = None,
    **common: Unpack[Loading],
) -> LoadReport:
    """Load the genes that differ between two groups, as the node colors `<color>`, `<color>_up` and `<color>_down`.

    Samples are compared by a linear model with moderated variances (Smyth, 2004). Read counts are filtered,
    normalized by TMM and weighted as in voom. Each measured gene gets the properties `log_fold_<color>` and
    `q_value_<color>`.

    Parameters
    ----------
    path
        Anything that `Database.load_geo` takes, or a finished table from DESeq2, edgeR, limma, GEO2R or Seurat.
    color
        By default, the file's stem.
    case, control
        The samples of each group: one or more whole annotation values, or sample ids. A gene that is up is higher
        in the cases. A finished table takes neither.
    pair_by
        The annotation that the samples of a pair share, like the patient.
    platform, annotations, transform
        As in `Database.load_geo`.
    columns
        As in `Database.load_geo`. In a finished table, the headings or numbers of the genes, and perhaps of the
        log2 fold changes and the adjusted p-values.
    q, log_fold
        Choose the genes with a Benjamini-Hochberg q-value of at most `q`, and a log2 fold change of at least
        `log_fold` either way.
    top
        Choose this many genes of highest |t| instead. In a table without t, they are those of lowest p-value.
    output
        A `.tsv` or `.csv` file to write every tested gene to.
    taxon
        Resolve the names by this organism's ids alone.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read and compared, and how many genes are `up` and `down`.
    """
    from chromabet.colored.differential.comparing import compare_groups
    from chromabet.colored.differential.groups import find_groups
    from chromabet.loaders.differences import find_finished, has_samples, read_differences
    from chromabet.loaders.geo.read import measurements_in
    from chromabet.loaders.text import open_lines

    checks.one_of("transform", transform, get_args(Transform))
    load, cuts, taxon = Load("de", path, columns, **common), _cuts(q, log_fold, top), checked_taxon(taxon)
    color, source = load.color(color), load.of_genes(self._store, taxon)
    others = {"platform": load.second_input(platform), "annotations": load.second_input(annotations)}
    if output is not None:
        _check_output(Path(output), [source, *others.values()])
    cases, controls = (
        [str(x) for x in checks.node_list(() if each is None else each)] for each in (case, control)
    )
    design = given(case=cases or None, control=controls or None, pair_by=pair_by)
    design |= given(transform=transform != "auto" and transform)
    of_samples = [*design, *given(annotations=others["annotations"])]

    with open_lines(source) as lines:
        finished = None if of_samples and columns else find_finished(lines, load.picked)
        if finished and not of_samples:
            table, tally = read_differences(finished, platform=others["platform"], columns=load.picked)
        elif finished and not has_samples(finished):
            flag = of_samples[0].replace("_", "-")
            raise lines.error(None, f"this is a finished table, which has no samples. Leave out --{flag}.")
        else:
            measurements, tally = measurements_in(lines, columns=load.picked, **others)
    samples, facts = [], dict[str, Any]()
    if of_samples or not finished:
        compared = compare_groups(
            measurements, find_groups(measurements, cases, controls, pair_by), transform
        )
        table, samples, facts = compared.table, [Content(compared.samples, color)], compared.facts
        tally.skipped += compared.skipped

    table = replace(table, chosen=cuts.choose(table), taxon=taxon)
    _warn_of_doubts(table, cuts)
    if output is not None:
        _write_table(Path(output), table, source.resolve)
    for each in gene_sets(table, color).colors:
        checks.label("A color", each)
    contents = [Content(gene_sets(table, color)), Content(table, color), *samples]
    options = (
        design | cuts.spelled() | given(taxon=taxon, **{key: described(each) for key, each in others.items()})
    )
    return put(self._store, "de", color, load, tally, contents, options, comparison=facts)


def _cuts(q: float, log_fold: float, top: int | None) -> Cuts:
    if checks.number("q", q) > 1:
        raise bad_argument("q", q, "Give a q-value above 0 and at most 1, like 0.05.")
    cuts = Cuts(float(q), checks.number("log_fold", log_fold, zero=True))
    if top is not None and cuts != Cuts():
        raise InputError(
            "--top takes the genes of highest |t|, in place of --q and --log-fold. Leave one out."
        )
    return cuts if top is None else Cuts(top=checks.whole_number("top", top))


def _warn_of_doubts(table: Differences, cuts: Cuts) -> None:
    assert table.chosen is not None
    passing, chosen = table.q_values <= cuts.q, int(table.chosen.sum())
    if cuts.top is not None and (doubtful := np.count_nonzero(table.chosen & ~passing)):
        log.warning(
            "The q-value is above %g for %s of the %s chosen. Take those as leads, not as findings.",
            *(cuts.q, f"{doubtful:,}", counted(chosen, "gene")),
        )
    elif not chosen:
        nearest = f"the lowest q-value is {np.fmin.reduce(table.q_values, initial=1):.2g}"
        if passing.any():
            nearest = f"the largest log2 fold change at q <= {cuts.q:g} is {np.abs(table.log_folds[passing]).max():.2g}"
        log.warning(
            "No gene passes q <= %g with a log2 fold change of %g or more, so no gene is colored: %s. "
            "To explore the best genes all the same, load again with --top 300.",
            *(cuts.q, cuts.log_fold, nearest),
        )


def _check_output(path: Path, inputs: Iterable[AnyPath | None]) -> None:
    if path.suffix.lower() not in DELIMITERS:
        raise InputError(f"{path}: the name must say the table's format. End it in .tsv or .csv.")
    check_destination(path)
    if any(each is not None and os.path.realpath(each) == os.path.realpath(path) for each in inputs):
        raise InputError(f"{path}: the table would overwrite an input. Name another file.")


def _write_table(path: Path, table: Differences, resolve: Resolve | None) -> None:
    """The most significant gene comes first. `gene` is the file's name for it, and `symbol` the store's."""
    assert resolve is not None
    numbers = {
        "log_fold": table.log_folds,
        "t": table.t,
        "p_value": table.p_values,
        "q_value": table.q_values,
    }
    columns = [
        [None] * len(table.names) if each is None else jsonable(each.tolist()) for each in numbers.values()
    ]
    rows = list(zip(table.names, *columns, (resolve(name).symbol for name in table.names), strict=True))
    with explaining_failure(path), replacing(path) as file, TextIOWrapper(file, "utf-8", newline="") as text:
        in_order = (rows[at] for at in by_evidence(table))
        write_tsv(text, [["gene", *numbers, "symbol"], *in_order], DELIMITERS[path.suffix.lower()])
