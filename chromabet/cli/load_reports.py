"""How a load's report is shown."""

from typing import Any

import chromabet as cb
from chromabet.cli.output import Format, show_row
from chromabet.colored.names import Match
from chromabet.engine.phrases import abridged, counted

_HEADLINES = {
    "loaded": "Loaded {}.",
    "replaced": "Replaced {}.",
    "unchanged": "{} is already loaded from the same data. Nothing changed.",
    "dry run": "Dry run of {}. Nothing was stored.",
}


def show_report(report: "cb.LoadReport", form: Format) -> None:
    lines = [f"  {label:<12}{text}" for label, text in _facts(report) if text]
    for name, command in report.stale_results.items():
        lines += [
            f"The result {name} is of the earlier data, and was taken off the genes. Renew it with:",
            f"  {command}",
        ]
    show_row(form, report.to_dict(), [_HEADLINES[report.status].format(report.dataset), *lines])


def _facts(report: "cb.LoadReport") -> list[tuple[str, str]]:
    link = "association" if report.traits else "link"
    matched = dict(report.matched)
    node = "node" if matched.pop(Match.VERTEX, 0) else "gene"
    kept = {
        node: report.genes,
        "trait id" if report.kind == "ontology" else "trait": report.traits,
        link: report.links,
    }
    skipped = [f"{counted(rows, 'row')}: {reason}" for reason, rows in report.skipped.items()]
    skipped += [f"{counted(report.self_links, 'link')} from a {node} to itself"] * bool(report.self_links)
    unmapped = {"unknown": report.unknown, "ambiguous": report.ambiguous}
    return [
        ("read", counted(report.rows, "row")),
        *(("skipped", line) for line in skipped),
        ("kept", ", ".join(counted(count, noun) for noun, count in kept.items() if count) or "nothing"),
        ("merged", counted(report.merged, f"repeated {link}") if report.merged else ""),
        ("mapped", ", ".join(f"{count:,} by {how}" for how, count in matched.items())),
        *(
            (
                "not mapped",
                f"{counted(len(names), why + ' name')}, each kept as its own gene: {abridged(names, 3)}",
            )
            for why, names in unmapped.items()
            if names
        ),
        ("compared", _compared(report.comparison) if report.comparison else ""),
        ("chosen", f"{report.up:,} up and {report.down:,} down" if report.kind == "de" else ""),
        ("node colors", abridged(report.node_colors)),
        ("edge colors", abridged(report.edge_colors, 20)),
    ]


def _compared(facts: dict[str, Any]) -> str:
    pairs = f", in {counted(facts['pairs'], 'pair')}" if facts["pairs"] else ""
    return f"{counted(facts['cases'], 'case')} with {counted(facts['controls'], 'control')}{pairs}"
