"""Distances from LANES neighboring sources at once.

Method: each node holds one distance per source. A source's distances are shifted by its distance to
the hub, so the lanes move almost in step and one label-correcting search scans a node little more
than once. Two tests keep most arcs from the exact arithmetic: a row ends where the way through the
hub is shorter, and a rough, 16-bit copy of the distances (one AVX2 register a node) rejects nearly
all the rest. Both err only toward letting an arc through, so the result is exact. Chains,
which make up most of a road network, are walked at once and never queued.
Cost: about one scan of the component.
"""

from typing import Any

import numpy as np

from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.jit.compiling import inlined, stopped
from chromabet.engine.jit.lanes import (
    LANES,
    any_below,
    convert,
    greatest,
    lanes_below,
    least,
    lesser,
    load,
    lowest_bit,
    prefetch,
    prefetch_row,
    store,
    where,
)
from chromabet.engine.parallel import Stop
from chromabet.engine.weighted.batches.layout import ROUGH_CAP, ROUGH_UNKNOWN, SLACK_STEP, Layout
from chromabet.engine.weighted.batches.scratch import SCANS_PER_NODE, Log, Position, Tables
from chromabet.engine.weighted.batches.tournament import is_empty, peek, pop, push, reset
from chromabet.engine.weighted.ties import Rule, discounted

GAVE_UP = -1

_ONE = Position(1)
_SHORT_ROW = Position(4)
"""On a row this short the two tests cost more than they save."""
_CHUNK = Position(32)
"""How many arcs are tested between two looks at the way through the hub."""
_AHEAD = Position(96)
"""Arcs are fetched this far ahead. Rows are too short for the processor to learn that by itself."""


@inlined
def search(
    layout: Layout, rule: Rule, sources: Indices, start: int, end: int, tables: Tables, log: Log, stop: Stop
) -> int:
    """Search the component from `start` up to `end`. Returns the number of scans in the log, or GAVE_UP.

    A tie also queues a node again. So in each lane a node's last scan follows the last scans of
    all its predecessors, which makes the log a topological order.
    """
    indptr, in_chain, from_hub = layout.indptr[start:], layout.in_chain[start:], layout.from_hub[start:end]
    scale, queue = layout.scales[start], tables.queue
    to_hub, leaves = _begin(layout, rule, sources, start, end, tables)
    shifts = greatest(to_hub) - to_hub
    n_scans = n_stacked = 0
    while n_stacked or not is_empty(queue):
        if n_stacked:
            n_stacked -= 1
            node = tables.stack[n_stacked]
        else:
            node = pop(queue, leaves)
            upcoming = min(peek(queue, leaves), end - start - 1)
            _prefetch_scan(layout, tables, upcoming, indptr[upcoming])
        first, last, logged = indptr[node], indptr[node + 1], log.ends[n_scans]
        full = n_scans == SCANS_PER_NODE * (end - start) or logged + last - first > Position(len(log.heads))
        if full or stopped(stop):
            return GAVE_UP

        lanes, tables.marks[node] = tables.marks[node], 0
        here = where(lanes, load(tables.distances, node), rule.unreached)
        scaled = convert(here, np.float64) * scale
        passed = _sift(layout, first, last, lanes, scaled, to_hub, from_hub, tables, log, logged)
        for at in range(logged, passed):
            arc = first + log.heads[at]
            head, length = layout.heads[arc], layout.lengths[arc]
            reached = lanes & ~lanes_below(load(tables.distances, head), discounted(here + length, rule))
            if not reached:
                continue
            scaled = _lower(head, here + length, reached, scale, tables)
            if not in_chain[head]:
                push(queue, leaves, head, least(scaled + shifts))
            elif not tables.marks[head]:
                tables.stack[n_stacked] = head
                n_stacked += 1
            tables.marks[head] |= reached
            log.heads[logged], log.lengths[logged] = head, length
            logged += _ONE
        log.nodes[n_scans], log.lanes[n_scans], log.ends[n_scans + 1] = node, lanes, logged
        n_scans += 1
    return n_scans


@inlined
def _begin(
    layout: Layout, rule: Rule, sources: Indices, start: int, end: int, tables: Tables
) -> tuple[Any, int]:
    """Bound all distances through the hub, and queue the sources. Returns their `to_hub`, and `leaves`."""
    for lane in range(LANES):
        tables.per_source[0, lane] = layout.to_hub[sources[min(lane, len(sources) - 1)]]
    to_hub = load(tables.per_source, 0)
    for node in range(end - start):
        from_hub = np.int64(min(layout.from_hub[start + node] + 1, ROUGH_UNKNOWN))
        store(tables.rough_distances, node, _rounded_up(to_hub) + from_hub)
        store(tables.distances, node, rule.unreached)
        tables.marks[node] = 0
    leaves = reset(tables.queue, end - start)
    for lane, source in enumerate(sources):
        tables.distances[source - start, lane], tables.marks[source - start] = 0, 1 << lane
        push(tables.queue, leaves, source - start, greatest(to_hub) - layout.to_hub[source])
    return to_hub, leaves


@inlined
def _sift(
    layout: Layout,
    first: Position,
    last: Position,
    lanes: int,
    scaled: Any,
    to_hub: Any,
    from_hub: Floats,
    tables: Tables,
    log: Log,
    end: Position,
) -> Position:
    """Append to `log.heads` the place in its row of each arc that the two tests cannot rule out."""
    if last - first <= _SHORT_ROW:
        for place in range(last - first):
            log.heads[end + place] = place
        return end + last - first
    capped = lesser(scaled, ROUGH_CAP)
    rough_here = where(lanes, convert(capped, np.uint16), ROUGH_UNKNOWN)
    max_slack = greatest(where(lanes, to_hub - capped, -np.inf)) + SLACK_STEP + 2
    for chunk in range(first, last, _CHUNK):
        if chunk > first and layout.rough_lengths[chunk] - from_hub[layout.heads[chunk]] > max_slack:
            break
        _prefetch_chunk(layout, chunk + _AHEAD)
        chunk_end, passed = min(chunk + _CHUNK, last), Position(0)
        for arc in range(chunk, chunk_end):  # most of the time goes here, so it does not branch
            there = rough_here + layout.rough_lengths[arc]
            passed += passed + Position(any_below(there, load(tables.rough_distances, layout.heads[arc])))
        while passed:
            arc = chunk_end - _ONE - lowest_bit(passed)
            log.heads[end] = arc - first
            prefetch(layout.lengths, arc)
            prefetch_row(tables.distances, layout.heads[arc])
            end, passed = end + _ONE, passed & (passed - _ONE)
    return end


@inlined
def _lower(node: int, distances: Any, lanes: int, scale: float, tables: Tables) -> Any:
    """Lower both copies of a node's distances. Returns the new ones scaled, and infinite in other lanes."""
    scaled = where(lanes, convert(distances, np.float64) * scale, np.inf)
    store(tables.distances, node, lesser(distances, load(tables.distances, node)))
    store(tables.rough_distances, node, lesser(_rounded_up(scaled), load(tables.rough_distances, node)))
    return scaled


@inlined
def _rounded_up(scaled: Any) -> Any:
    return convert(lesser(scaled + 2, ROUGH_UNKNOWN), np.uint16)


@inlined
def _prefetch_scan(layout: Layout, tables: Tables, node: int, first: Position) -> None:
    prefetch_row(tables.distances, node)
    for chunk in range(first, first + _AHEAD, _CHUNK):
        _prefetch_chunk(layout, Position(chunk))


@inlined
def _prefetch_chunk(layout: Layout, first: Position) -> None:
    prefetch(layout.rough_lengths, first)
    prefetch(layout.heads, first)
    prefetch(layout.heads, first + (_CHUNK >> _ONE))
