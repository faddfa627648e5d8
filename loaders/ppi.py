"""Protein interactions in any format that we read become a network."""

from collections.abc import Sequence

from chromabet.colored.records import Network, Tally
from chromabet.loaders import kinds
from chromabet.loaders.graphs.formats.metis import is_metis
from chromabet.loaders.interactions import databases
from chromabet.loaders.interactions.collect import Collector
from chromabet.loaders.interactions.filters import Filters
from chromabet.loaders.interactions.mitab import read_mitab
from chromabet.loaders.interactions.string import read_string
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.text import open_lines

MAX_BYTES = 40 * 10**9
"""Unpacked. IntAct's human file has 8.6 GB, but little is kept of each of its long rows."""
_READERS = {
    kinds.BIOGRID: databases.read_biogrid,
    kinds.MITAB: read_mitab,
    kinds.STRING: read_string,
    kinds.HIPPIE: databases.read_hippie,
    kinds.OMNIPATH: databases.read_omnipath,
    kinds.SIF: databases.read_sif,
}


def read_ppi(
    path: AnyPath, filters: Filters | None = None, *, columns: Sequence[str] | None = None
) -> tuple[Network, Tally]:
    """Read every pair that passes the filters, repeats and self-links included.

    `columns` names the columns of the two partners, and perhaps of a score, in a table of no known format.
    """
    filters = filters or Filters()
    with open_lines(path, MAX_BYTES) as lines:
        is_table = columns and not lines.source.format
        kind = kinds.TABLE if is_table else kinds.identify(lines, *_READERS, kinds.TABLE)
        collector = Collector(lines, filters)
        if kind in _READERS:
            if columns:
                raise lines.error(
                    None, f"{kind.name} has fixed columns. Leave out --columns or --input-format."
                )
            return collector.network(_READERS[kind](collector))
        if kind is None and is_metis(lines):
            raise kinds.wrong_kind(lines, kinds.METIS)
        return collector.network(databases.read_any_table(collector, columns))
