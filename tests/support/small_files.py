"""Tiny input files, written from Python values."""

IDS_HEADER = "hgnc_id symbol prev_symbol alias_symbol entrez_id ensembl_gene_id uniprot_ids"
PARENTS = {"EFO_1": "Cancer", "EFO_2": "Immune system disorder", "EFO_3": "Neurological disorder"}
TRAITS = {"EFO_1": "breast carcinoma", "EFO_2": "Crohn's disease", "EFO_3": "migraine"}
URI = "http://www.ebi.ac.uk/efo/"


class Files:
    def __init__(self, folder):
        self.folder = folder

    def table(self, name, rows):
        path = self.folder / name
        path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
        return path

    def ppi(self, name, links):
        """`links` is pairs, or text like "A-B B-C"."""
        pairs = [link.split("-") for link in links.split()] if isinstance(links, str) else links
        return self.table(f"{name}.tsv", [("protein1", "protein2"), *pairs])

    def ids(self, name="ids", **previous_by_symbol):
        rows = [
            (f"HGNC:{number}", symbol, previous, "", "", "", "")
            for number, (symbol, previous) in enumerate(previous_by_symbol.items(), start=1)
        ]
        return self.table(f"{name}.tsv", [IDS_HEADER.split(), *rows])

    def sets(self, name, members_by_color):
        return self.table(f"{name}.gmt", [(color, "-", *genes) for color, genes in members_by_color.items()])

    def obo(self, name, **tags_by_id):
        """Each term's lines are parted by `|`."""
        terms = [f"[Term]|id: {term.replace('_', ':')}|{tags}||" for term, tags in tags_by_id.items()]
        path = self.folder / f"{name}.obo"
        path.write_text("".join(["format-version: 1.2||", *terms]).replace("|", "\n"), encoding="utf-8")
        return path

    def gwas(self, name="gwas", **genes_by_trait):
        """The arguments of `load_gwas`."""
        rows = [
            (gene, "5E-8", TRAITS[trait], URI + trait)
            for trait, genes in genes_by_trait.items()
            for gene in genes
        ]
        header = "MAPPED_GENE", "P-VALUE", "MAPPED_TRAIT", "MAPPED_TRAIT_URI"
        mappings = [(TRAITS[t], TRAITS[t], URI + t, parent, URI + "EFO_0") for t, parent in PARENTS.items()]
        traits = self.table(
            "traits.tsv", [("Disease trait", "EFO term", "EFO URI", "Parent term", "Parent URI"), *mappings]
        )
        return {"path": self.table(f"{name}.tsv", [header, *rows]), "traits": traits}
