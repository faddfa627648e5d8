"""Finished tables, and sample sheets."""

import math

import pytest

from chromabet import InputError
from chromabet.loaders.differences import find_finished, read_differences
from chromabet.loaders.geo.annotations import joined, read_annotations
from chromabet.loaders.text import open_lines


def read(path, **options):
    with open_lines(path) as lines:
        table, tally = read_differences(find_finished(lines, options.get("columns")), **options)
    return dict(
        zip(table.names, zip(table.log_folds, table.q_values, strict=True), strict=True)
    ), tally.skipped


def two_rows(header, row):
    rows = [("INS", 3630, 1, -2.5, 1e-9), ("LCK", 3932, 2, 3, 0.4)]
    return "\n".join([header, *(row.format(g=g, e=e, n=n, f=f, q=q) for g, e, n, f, q in rows), ""])


TOOLS = {
    "DESeq2": ('"","baseMean","log2FoldChange","lfcSE","stat","pvalue","padj"', '"{g}",10,{f},1,2,0.01,{q}'),
    "write.table": ("baseMean\tlog2FoldChange\tlfcSE\tstat\tpvalue\tpadj", "{g}\t10\t{f}\t1\t2\t0.01\t{q}"),
    "edgeR": ('"","genes","logFC","logCPM","F","PValue","FDR"', '"{e}","{g}",{f},5,9,0.01,{q}'),
    "limma": ("logFC AveExpr t P.Value adj.P.Val B", "{g} {f} 8 3 0.01 {q} 1"),
    "pandas": (",symbol,logFC,FDR", "{n},{g},{f},{q}"),
    "GEO2R": (
        "ID\tadj.P.Val\tP.Value\tt\tB\tlogFC\tGene.symbol\tGene.title",
        "80{n}\t{q}\t0.1\t3\t1\t{f}\t{g}\ta b",
    ),
    "Seurat": (",p_val,avg_log2FC,pct.1,pct.2,p_val_adj,cluster,gene", "{g}.1,0.01,{f},0.5,0.1,{q},0,{g}"),
    "scanpy": (",names,scores,logfoldchanges,pvals,pvals_adj", "{n},{g},4,{f},0.01,{q}"),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tools_headings(saved, tool):
    assert read(saved(two_rows(*TOOLS[tool]))) == ({"INS": (-2.5, 1e-9), "LCK": (3, 0.4)}, {})


def test_says_which_columns_it_used(saved, notes):
    read(saved(two_rows("gene,lfc,bh,logFC", "{g},{f},{q},0")), columns=["gene", "lfc", "bh"])
    assert "'gene' as the genes; 'lfc' as the log2 fold changes; 'bh' as the adjusted p-values" in notes.text


def test_old_seurat_has_natural_logarithms(saved):
    found, _ = read(saved(two_rows(",avg_logFC,p_val_adj", "{g},{f},{q}")))
    assert found["LCK"][0] == pytest.approx(3 / math.log(2))


def test_every_row_is_kept_or_counted(saved):
    text = "ID,logFC,adj.P.Val,Gene.symbol\n1_at,1,0.5,INS\n2_at,2,0.1,INS\n3_at,1,0,A///B\n4_at,1,0,\n"
    found, skipped = read(saved(text + "5_at,NA,NA,FYN\n6_at,-Inf,NA,LCK\n"))
    assert found == {"INS": (2, 0.1), "LCK": pytest.approx((-2, math.nan), nan_ok=True)}
    assert list(skipped.values()) == [1] * 4


def test_probes_take_a_platform(saved, tmp_path):
    (platform := tmp_path / "platform.tsv").write_text("ID\tGene Symbol\n1_at\tINS\n2_at\tLCK\n")
    table = saved(two_rows("ID,logFC,FDR", "{n}_at,{f},{q}"))
    assert list(read(table, platform=platform)[0]) == ["INS", "LCK"]
    with pytest.raises(InputError, match=r"rows are probes.*--platform"):
        read(table)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("gene,logFC,PValue", "{g},{f},{q}", "no adjusted p-values"),
        ("gene,logFC,FDR", "{g},{f},{n}", ":3: the adjusted p-value '2' is not between 0 and 1"),
        ("gene,logFC,FDR", "{g},high,{q}", ":2: the fold change 'high' is not a number"),
        ("gene,avg_log2FC,p_val_adj,cluster", "{g},{f},{q},{n}", "2 comparisons"),
        ("gene,logFC,FDR,logFC,FDR", "{g},{f},{q},1,1", "several columns are headed 'logFC'"),
        ("baseMean,log2FoldChange,padj", "{e},{f},{q}", "no column names the genes"),
    ],
)
def test_refusals(saved, header, row, message):
    with pytest.raises(InputError, match=message):
        read(saved(two_rows(header, row)))


@pytest.mark.parametrize(
    "text",
    [
        "sample\tGroup\nGSM1\ttumor\na-2\tnone\n",
        'Group\n"GSM1" "tumor"\n"a.2" "none"\n',
        "My samples\n\ngroup;file\nnone;a-2\ntumor;GSM1\nnone;other\n",
        ",group\nother,none\nGSM1,tumor\na-2,none\nb,NA\n",
    ],
)
def test_sample_sheets(saved, text):
    assert read_annotations(saved(text), ["GSM1_liver", "a-2", "b"]) == [
        {"group": "tumor"},
        {"group": "none"},
        {},
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,tumor\nb,normal\n", "needs a header"),
        ("sample,group\na,tumor\nb,normal\na,normal\n", ":4: the sample 'a' is on line 2 too"),
        ("sample,group\nx,tumor\n", "no samples of the table, which are 'a', 'b'"),
        ("sample,group,Group\na,1,2\n", "distinct headings"),
    ],
)
def test_sheets_that_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_annotations(saved(text), ["a", "b"])


def test_a_sheet_hides_none_of_the_files_own_annotations():
    own = {"tissue": "Liver Tumor", "age": "3"}
    assert joined(own, {"tissue": "tumor", "age": "3"}) == {
        "tissue": "tumor",
        "tissue 2": "Liver Tumor",
        "age": "3",
    }
