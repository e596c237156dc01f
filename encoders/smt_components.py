"""One round's unknowns: which variables may grow, in which independent components, and by which atoms.

Only the shape of the flows is used. No atom is carried along a flow here; that is the SMT solver's work.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from leastfix.constraints.model import Only, Tag, Variable, Without
from leastfix.constraints.spelling import is_plain, tagged
from leastfix.encoders.smt_grounding import Condition, Flow, Grounding


class Supply(NamedTuple):
    """What one flow adds to its target: `atoms`, and `term` of the unknown `source`, if the guard holds."""

    atoms: frozenset[str]
    term: Variable | Without | Only | Tag | None
    source: int
    guard: Condition | None


@dataclass
class Component:
    """Equations: each unknown is the union of its supplies. An unknown is what some variables gain.

    The candidates are all atoms that enter the component anywhere, and the plain ones under each of its
    tags. They are laid out as the plain atoms, then a block of the same length for each tag, then the rest.
    """

    supplies: dict[int, list[Supply]] = field(default_factory=dict)
    variables: dict[int, list[int]] = field(default_factory=dict)  # by unknown
    entering: set[str] = field(default_factory=set)
    tags: dict[str, int] = field(default_factory=dict)  # each tag's block, from 1

    @cached_property
    def plain(self) -> list[str]:
        return sorted(filter(is_plain, self.entering))

    @cached_property
    def candidates(self) -> list[str]:
        blocks = self.plain + [tagged(tag, atom) for tag in self.tags for atom in self.plain]
        return blocks + sorted(self.entering.difference(blocks))

    @cached_property
    def index(self) -> dict[str, int]:
        return {atom: position for position, atom in enumerate(self.candidates)}

    @cached_property
    def size(self) -> int:
        """About how many memberships the solver must decide: unknowns times candidates."""
        return len(self.supplies) * (len(self.entering) + len(self.plain) * len(self.tags))

    def positions(self, atoms: Iterable[str]) -> list[int]:
        """Where those of the atoms that are candidates stand."""
        return sorted({self.index[atom] for atom in atoms if atom in self.index})


def components(grounding: Grounding, broken: Sequence[Flow]) -> list[Component]:
    """The equations whose least solution is what the last model must gain to satisfy every flow."""
    flows = dict.fromkeys(broken)
    growing = dict.fromkeys(flow.target for flow in broken)
    pending = list(growing)
    while pending:
        for flow in grounding.readers.get(pending.pop(), ()):
            flows[flow] = None
            if flow.target not in growing:
                growing[flow.target] = None
                pending.append(flow.target)

    live: list[tuple[Flow, Condition | None]] = []
    copies: dict[int, list[int]] = defaultdict(list)
    neighbours: dict[int, list[int]] = defaultdict(list)
    for flow in flows:
        guard = None if grounding.holds(flow.guard) else flow.guard
        if guard and guard[1] not in growing:
            continue
        live.append((flow, guard))
        for read in (flow.source, guard[1] if guard else None):
            if read is not None and read in growing:
                neighbours[read].append(flow.target)
                neighbours[flow.target].append(read)
        if (
            flow.source is not None
            and flow.source in growing
            and not guard
            and isinstance(flow.term, Variable)
        ):
            copies[flow.source].append(flow.target)

    unknown = _cycles(growing, copies)
    leader = _flood(growing, neighbours)
    found: dict[int, Component] = defaultdict(Component)
    for variable, name in unknown.items():
        component = found[leader[variable]]
        component.variables.setdefault(name, []).append(variable)
        component.supplies.setdefault(name, [])
    for flow, guard in live:
        component, target = found[leader[flow.target]], unknown[flow.target]
        atoms, term, source = grounding.lacking(flow), None, target
        if flow.source is not None and flow.source in growing:
            source = unknown[flow.source]
            copies_itself = source == target and isinstance(flow.term, Variable)
            if isinstance(flow.term, (Variable, Without, Only, Tag)) and not copies_itself:
                term = flow.term
        if isinstance(term, Tag):
            component.tags.setdefault(term.tag, len(component.tags) + 1)
        if atoms or term:
            component.entering |= atoms
            component.supplies[target].append(
                Supply(atoms, term, source, guard and (guard[0], unknown[guard[1]]))
            )
    return [component for component in found.values() if component.entering]


def batches(parts: Iterable[Component], unknowns: int) -> Iterator[list[Component]]:
    """Small components share a query, up to about this many unknowns, as each query has a fixed cost."""
    batch: list[Component] = []
    count = 0
    for component in parts:
        if batch and count + len(component.supplies) > unknowns:
            yield batch
            batch, count = [], 0
        batch.append(component)
        count += len(component.supplies)
    if batch:
        yield batch


def _flood(starts: Iterable[int], edges: Mapping[int, list[int]]) -> dict[int, int]:
    """For each node, the first of `starts` that reaches it."""
    first: dict[int, int] = {}
    for start in starts:
        pending = [start]
        while pending:
            node = pending.pop()
            if node not in first:
                first[node] = start
                pending += edges.get(node, ())
    return first


def _cycles(nodes: Iterable[int], edges: Mapping[int, list[int]]) -> dict[int, int]:
    """For each node, one node of its strongly connected component, sources first (Kosaraju)."""
    finished: list[int] = []
    seen: set[int] = set()
    reverse: dict[int, list[int]] = defaultdict(list)
    stack = [(node, False) for node in nodes]
    while stack:
        node, done = stack.pop()
        if done:
            finished.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            for successor in edges.get(node, ()):
                reverse[successor].append(node)
                stack.append((successor, False))
    return _flood(reversed(finished), reverse)
