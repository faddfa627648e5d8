"""A small study of paired tumors, in which G0 to G9 are up and G10 to G14 are down."""

import numpy as np

GENES = [f"G{number}" for number in range(60)]
UP, DOWN = GENES[:10], GENES[10:15]
SAMPLES = [f"{tissue}{patient}" for tissue in ("T", "N") for patient in range(6)]
SHEET = [("sample", "tissue", "patient")]
SHEET += [(name, "tumor" if name[0] == "T" else "normal", f"p{name[1]}") for name in SAMPLES]


def expression():
    values = np.random.default_rng(0).normal(8, 0.3, (len(GENES), len(SAMPLES)))
    values[:10, :6] += 3
    values[10:15, :6] -= 2
    return values.round(3)


def study(files, sheet=SHEET):
    """The arguments of `load_de`."""
    rows = [("gene", *SAMPLES), *((gene, *row) for gene, row in zip(GENES, expression(), strict=True))]
    return {
        "path": files.table("study.tsv", rows),
        "annotations": files.table("sheet.tsv", sheet),
        "case": "tumor",
        "control": "normal",
        "color": "de",
    }
