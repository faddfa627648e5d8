"""Tables of genes and their names: HGNC's, NCBI's gene_info, BioMart's exports and STRING's protein info."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from chromabet.colored.records import HUMAN, IdTable, Tally
from chromabet.colored.spellings import NO_VALUE
from chromabet.engine.phrases import abridged
from chromabet.loaders.graphs.edges import Positions
from chromabet.loaders.kinds import BIOMART, GENE_INFO, HGNC, STRING_INFO, Kind, identify, not_a, table_of
from chromabet.loaders.numbers import plain_id
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, open_lines, quoted

_STABLE_IDS = {
    "entrez": ("entrez_id", "NCBI Gene ID", "Entrez Gene ID"),
    "entrez by NCBI": ("NCBI Gene ID (supplied by NCBI)", "Entrez Gene ID (supplied by NCBI)"),
    "ensembl": ("ensembl_gene_id",),
    "ensembl by Ensembl": ("Ensembl ID (supplied by Ensembl)",),
    "uniprot": ("uniprot_ids", "UniProt ID (supplied by UniProt)"),
    "refseq": ("refseq_accession", "RefSeq IDs", "RefSeq (supplied by NCBI)"),
    "mane": ("mane_select", "MANE Select RefSeq transcript ID (supplied by NCBI)"),
}
_HGNC = _STABLE_IDS | {
    "id": ("hgnc_id",),
    "symbol": ("symbol", "Approved symbol"),
    "status": ("status",),
    "previous": ("prev_symbol", "Previous symbols"),
    "aliases": ("alias_symbol", "Alias symbols", "Synonyms"),
    "location": ("location", "Chromosome location", "Chromosome"),
}
_GENE_INFO = {
    "taxon": ("tax_id",),
    "id": ("GeneID",),
    "symbol": ("Symbol",),
    "locus": ("LocusTag",),
    "aliases": ("Synonyms",),
    "references": ("dbXrefs",),
    "official": ("Symbol_from_nomenclature_authority",),
    "location": ("map_location",),
}
_STRING_INFO = {"id": ("string_protein_id", "protein_external_id"), "symbol": ("preferred_name",)}
_BIOMART_IDS = {
    "hgnc": ("HGNC ID",),
    "entrez": ("NCBI gene (formerly Entrezgene) ID", "NCBI gene ID", "EntrezGene ID", "entrezgene"),
    "transcript": ("Transcript stable ID", "Transcript stable ID version", "ensembl_transcript_id"),
    "protein": ("Protein stable ID", "Protein stable ID version", "ensembl_peptide_id"),
    "uniprot": ("UniProtKB/Swiss-Prot ID", "uniprotswissprot"),
    "refseq": ("RefSeq mRNA ID", "refseq_mrna"),
    "trembl": ("UniProtKB/TrEMBL ID", "uniprotsptrembl"),
}
_BIOMART = _BIOMART_IDS | {
    "id": ("Gene stable ID", "Gene stable ID version", "ensembl_gene_id", "ensembl_gene_id_version"),
    "symbol": ("Gene name", "external_gene_name", "Associated Gene Name", "HGNC symbol"),
    "aliases": ("Gene Synonym", "external_synonym"),
}
_ROLES = {"status": "whether they are withdrawn", "taxon": "their organism", "location": "their places"}
_VERSION = re.compile(r"(?i)(ENS\w+|[NX][MR]_\d+)\.\d+")
_BAND = re.compile(r"(\d{1,2}|X|Y)[pq]\d{1,2}")
"""Without the sub-band. A gene that spans several bands has the first."""
_REFERENCE = re.compile(
    r"(?i)(?:HGNC:)?(HGNC:\d+)|(?:Ensembl\w*|MGI|SGD|FLYBASE|WormBase|ZFIN|Araport|TAIR):(.+)"
)
_ENSEMBL_TAXA = {"ENSG": HUMAN, "ENSMUSG": 10090, "ENSRNOG": 10116, "ENSDARG": 7955}


class _Row(NamedTuple):
    """What one row says of a gene. Several may be about the same."""

    line: int
    id: str
    symbol: str
    stable_ids: str
    previous: str = ""
    aliases: str = ""
    taxon: str = str(HUMAN)
    """Empty, if the row does not tell."""
    location: str = ""


def read_ids(
    path: AnyPath, *, taxon: int | None = None, columns: Sequence[str] | None = None
) -> tuple[IdTable, Tally]:
    """Read each gene of one organism, by default human, with its other names and ids, and its place.

    `columns` names those of the ids and the symbols, in a table with other headings: by default, of HGNC's ids.
    """
    readers: dict[Kind, tuple[Any, Any, list[str]]] = {
        HGNC: (_hgnc, _HGNC, ["id", "symbol"]),
        GENE_INFO: (_gene_info, _GENE_INFO, ["id", "symbol", "taxon"]),
        BIOMART: (_biomart, _BIOMART, ["id", "symbol"][: 2 if columns else 1]),
        STRING_INFO: (_string_info, _STRING_INFO, ["id", "symbol"]),
    }
    others = Counter[str]()
    genes, places = IdTable([], [], [], [], []), Positions[str]()
    loci: list[str | None] = []
    with open_lines(path) as lines:
        kind = identify(lines, *readers) or (HGNC if columns else None)
        if kind is None:
            raise not_a(
                lines, HGNC, "the columns hgnc_id and symbol; nor is it gene_info, BioMart or STRING info"
            )
        read, wanted, required = readers[kind]
        table = table_of(lines, kind, wanted, *required, columns=columns, usage="ID,SYMBOL")
        table.report({"id": "the genes' ids", "symbol": "their symbols", **_ROLES}, rest="their other names")
        tally = table.tally
        for row in read(lines, table):
            if row.taxon != str(taxon or HUMAN) and (row.taxon or taxon is None):
                others[row.taxon or "one that is not human"] += 1
                tally.skipped["another organism"] += 1
                continue
            place = places[lines.check_name(row.line, row.id)]
            if place == len(genes.ids):
                genes.ids.append(row.id)
                genes.symbols.append(lines.check_name(row.line, row.symbol.strip()))
                loci.append(band[0] if (band := _BAND.match(row.location)) else None)
                for column in genes.stable_ids, genes.previous_symbols, genes.aliases:
                    column.append([])
            _extend(genes.stable_ids[place], lines, row.line, row.stable_ids)
            _extend(genes.previous_symbols[place], lines, row.line, row.previous)
            _extend(genes.aliases[place], lines, row.line, row.aliases)
    if not genes.ids and others:
        taxa = abridged(other for other, _ in others.most_common())
        raise lines.error(
            None, f"no gene is of the taxon {taxon or HUMAN}. Pick with --taxon: the file has {taxa}."
        )
    if not genes.ids:
        raise lines.error(None, "there is no approved gene under the header. Download the file again.")
    return replace(genes, taxon=taxon or HUMAN, loci=loci if any(loci) else None), tally


def _hgnc(lines: Lines, table: Table) -> Iterator[_Row]:
    seen: dict[str, tuple[int, int]] = {}
    for number, row in table.records():
        if "withdrawn" in row.get("status", "").lower() or row["symbol"].lower().endswith("~withdrawn"):
            table.tally.skipped["withdrawn"] += 1
            continue
        gene, content = _hgnc_id(lines, number, row["id"]), hash(tuple(row.values()))
        first, first_content = seen.setdefault(gene, (number, content))
        if content != first_content:
            raise lines.error(number, f"{gene} has other names on line {first}. Keep one of the rows.")
        if first != number:
            table.tally.skipped["repeated"] += 1
            continue
        stable = "|".join(_unversioned(row.get(column, "")) for column in _STABLE_IDS)
        names = row["symbol"], stable, row.get("previous", ""), row.get("aliases", "")
        yield _Row(number, gene, *names, location=row.get("location", ""))


def _gene_info(lines: Lines, table: Table) -> Iterator[_Row]:
    for number, cells in table.records():
        row = {field: "" if (cell := cells.get(field, "")) == "-" else cell for field in _GENE_INFO}
        if row["symbol"].upper() == "NEWENTRY":
            table.tally.skipped["a placeholder"] += 1
            continue
        if not (entrez := _unversioned(row["id"])).isdigit():
            raise lines.error(number, f"{quoted(row['id'])} is not an NCBI gene id. Write it like 7157.")
        found = filter(None, map(_REFERENCE.fullmatch, row["references"].split("|")))
        references = [each[1].upper() if each[1] else each[2] for each in found]
        hgnc = [reference for reference in references if reference.startswith("HGNC:")]
        stable = "|".join([*hgnc, entrez, *references, row["locus"]])
        # NCBI's symbol lags behind the official one at times.
        symbol = row["official"] or row["symbol"] or entrez
        previous = row["symbol"] if row["symbol"] != symbol else ""
        names = symbol, stable, previous, row["aliases"]
        yield _Row(number, f"NCBIGene:{entrez}", *names, _unversioned(row["taxon"]), row["location"])


def _biomart(lines: Lines, table: Table) -> Iterator[_Row]:
    """R writes a missing value as NA."""
    for number, cells in table.records():
        row = {field: "" if (cell := cells.get(field, "")) == "NA" else cell for field in _BIOMART}
        gene = lines.check_name(number, _unversioned(row["id"]))
        if row["hgnc"]:
            row["hgnc"] = _hgnc_id(lines, number, row["hgnc"])
        stable = "|".join([gene, *(_unversioned(row[column]) for column in _BIOMART_IDS)])
        taxon = str(_ENSEMBL_TAXA.get(gene.upper().rstrip("0123456789"), ""))
        yield _Row(number, f"ENSEMBL:{gene}", row["symbol"] or gene, stable, "", row["aliases"], taxon)


def _string_info(lines: Lines, table: Table) -> Iterator[_Row]:
    """Proteins of one preferred name are one gene."""
    genes: dict[tuple[str, str], str] = {}
    for number, row in table.records():
        taxon, _, protein = row["id"].partition(".")
        if not taxon.isdigit() or not protein:
            raise lines.error(
                number, f"{quoted(row['id'])} is not a STRING id. Write it like 9606.ENSP00000269305."
            )
        gene = genes.setdefault((taxon, row["symbol"]), f"STRING:{row['id']}")
        yield _Row(number, gene, row["symbol"], f"{row['id']}|{protein}", taxon=taxon)


def _unversioned(ids: str) -> str:
    """Without Ensembl's and RefSeq's versions, what a spreadsheet adds to Entrez ids, and marks for a missing id."""
    if ids.lower() in NO_VALUE:
        return ""
    return ids if ids.isalnum() else _VERSION.sub(lambda found: found[1], plain_id(ids))


def _hgnc_id(lines: Lines, number: int, cell: str) -> str:
    match = re.fullmatch(r"(?i)(?:HGNC:)?([0-9]{1,9})(?:\.0)?", cell.strip())
    if match is None:
        raise lines.error(number, f"{quoted(cell)} is not an HGNC id. Write it like HGNC:11364.")
    return f"HGNC:{match[1]}"


def _extend(names: list[str], lines: Lines, number: int, cell: str) -> None:
    """Add the cell's new names. They are joined by `|`, or in HGNC's custom download by a comma and a space."""
    if cell.isalnum() and not names:
        names.append(lines.check_name(number, cell))
    elif cell:
        listed = (name.strip(' "') for name in re.split(r"\||, ", cell))
        names[:] = dict.fromkeys(names + [lines.check_name(number, name) for name in listed if name])
