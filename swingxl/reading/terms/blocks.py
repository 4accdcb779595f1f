"""Reads blocks and trailing pairs into `Terms`: each value as it was written, with its place."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from swingxl.reading.grids import trimmed
from swingxl.reading.memo import remembered
from swingxl.reading.quantities import Quantity, QuantityTable, quantities_in
from swingxl.reading.terms.advice import read_label
from swingxl.reading.terms.catalogue import STAND_INS
from swingxl.reading.terms.faults import Fault, Findings, Remark
from swingxl.reading.terms.labels import find_label, term_of
from swingxl.reading.terms.layout import Entry, block_entries, pair_entries
from swingxl.reading.terms.parsing import Written, parse_entries, with_shared_style

_DISPLACING = {"Days", "End", "Daily max", "DCQ", "Total max", "ACQ"}


@dataclass(frozen=True, eq=False)
class Terms(Mapping[str, Any]):
    """An immutable mapping from canonical label to value, before any unit is converted.

    `faults` and `remarks` are those of no one term. `replaced` has the quantities that were
    overridden, as they still show what unit the deal is in.
    """

    written: dict[str, Written]
    faults: tuple[Fault, ...] = ()
    remarks: tuple[Remark, ...] = ()
    replaced: tuple[tuple[str, Written], ...] = ()

    __eq__ = Mapping.__eq__

    def __getitem__(self, label: str) -> Any:
        if (value := self.written[label].value) is None:
            raise KeyError(label)
        return value

    def __contains__(self, label: object) -> bool:
        term = self.written.get(label)  # type: ignore[call-overload]
        return term is not None and term.value is not None

    def __iter__(self) -> Iterator[str]:
        return (label for label, term in self.written.items() if term.value is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def findings(self) -> Findings:
        """Everything that could not be read."""
        own = [Fault(term.fault, (label,)) for label, term in self.written.items() if term.fault]
        return Findings([*self.faults, *own])

    def checked(self) -> Terms:
        self.findings().raise_faults()
        return self

    def place_of(self, label: str) -> str:
        term = self.written.get(label) or self.written.get(STAND_INS.get(label, ""))
        return term.entry.place if term else ""

    def shares_of(self, base: str) -> list[str]:
        """The terms that hold a share of that one. A total is of `ACQ` only if it says so."""
        return [label for label, value in self.items() if _is_share_of(base, label, value)]

    def as_dict(self) -> dict[str, Any]:
        """The values, for a function with no contract. A quantity is text that reads the same."""
        values: dict[str, Any] = {
            x: str(v) if isinstance(v, Quantity) else v for x, v in self.items()
        }
        if "Trade date" in values:
            values.setdefault("Valuation date", values.pop("Trade date"))
        if isinstance(rate := values.get("Rate"), QuantityTable):
            values["Rate"] = rate.build(rate.rows, values)
        return values | {x: self[x].name for x in ("Unit", "Currency") if x in values}

    def override(self, label: object, value: object) -> Terms:
        """These terms with one set from a raw cell or range. A blank value unsets it."""
        entry = Entry(read_label(label), trimmed(value))
        return self.updated(Terms(parse_entries([entry])).checked())

    def updated(self, changes: Terms) -> Terms:
        """These terms under `changes`."""
        if changes is NO_TERMS:
            return self
        written, replaced = dict(self.written), list(self.replaced)
        for label, change in changes.written.items():
            old, name = self.written.get(label), change.entry.label.name
            # A blank Total min share leaves a Total min alone.
            is_blank = change.value is None and not change.fault
            if not (is_blank and old and name not in (label, old.entry.label.name)):
                written[label] = change
        for label in () if _DISPLACING.isdisjoint(changes.written) else _displaced(self, changes):
            del written[label]
        for label, old in self.written.items():
            if written.get(label) is not old and any(quantities_in(old.value)):
                replaced.append((label, old))
        return Terms(
            written, self.faults + changes.faults, self.remarks + changes.remarks, tuple(replaced)
        )


NO_TERMS = Terms({})


def _displaced(given: Terms, changes: Terms) -> set[str]:
    """The terms that give way because `changes` say the same thing in another way."""
    displaced = set()
    if "Start" in changes or ("Start" in given and "Start" not in changes.written):
        displaced |= {old for new, old in (("Days", "End"), ("End", "Days")) if new in changes}
    for limit, base in (("Daily max", "DCQ"), ("Total max", "ACQ")):
        # Unless both are given, or some term is a share of the base, the two are one term.
        if base in changes.written and base not in given and limit not in given.shares_of(base):
            displaced.add(limit)
        if limit in changes.written and limit not in given:
            staying = set(given.shares_of(base)) - changes.written.keys()
            if not (staying or changes.shares_of(base)):
                displaced.add(base)
    return (displaced - changes.written.keys()) & given.written.keys()


def _is_share_of(base: str, label: str, value: object) -> bool:
    usual = None if label.startswith("Total") else term_of(label).base
    names = (x.unit.of or usual for x in quantities_in(value) if x.unit.share)
    return any(found and found.name == base for found in map(find_label, names))


def gather_terms(blocks: Mapping[str, object], pairs: Sequence[object] = ()) -> Terms:
    """Terms that may have faults. `blocks` are by the name that places them in a message.

    Any term may stand in any block. Pairs override the blocks, whose value then does not matter.
    """
    terms, overrides = blocks_and_pairs(blocks, pairs)
    return terms.updated(overrides)


def blocks_and_pairs(blocks: Mapping[str, object], pairs: Sequence[object]) -> tuple[Terms, Terms]:
    """The terms of the blocks, and apart from them those of the pairs."""
    found = Findings()
    overrides = pair_entries(pairs, found) if pairs else []
    texts = [entry.cells for entry in overrides if isinstance(entry.cells, str)]
    terms, entries = _read_blocks(blocks, texts)
    if found.faults:
        terms = replace(terms, faults=(*terms.faults, *found.faults))
    if texts:
        overridden = {entry.label.name for entry in overrides}
        kept = [x.cells for x in entries if x.label.name not in overridden]
        cells = with_shared_style([x.cells for x in overrides], kept)
        overrides = [x._replace(cells=cell) for x, cell in zip(overrides, cells, strict=True)]
    return terms, Terms(parse_entries(overrides)) if overrides else NO_TERMS


@remembered(64)
def _read_blocks(blocks: Mapping[str, object], beside: list[str]) -> tuple[Terms, list[Entry]]:
    found = Findings()
    entries = [x for name, block in blocks.items() for x in block_entries(block, name, found)]
    written = parse_entries(entries, beside)
    return Terms(written, tuple(found.faults), tuple(found.headings)), entries


def read_terms(*blocks: object, pairs: Sequence[object] = ()) -> Terms:
    """Terms that have no faults."""
    names = ("contract", "model")[-len(blocks) :] if blocks else ()
    return gather_terms(dict(zip(names, blocks, strict=True)), pairs).checked()
