"""The cache of subproblems, which all threads share without a lock.

Each distinct family is stored once, as a record, and owns one gate. That gate is OPEN, with the
record's place for its condition, until a step fills it in. Records are compared in full; a hash
only says where to look.

In a record, neighbouring bits that occur in the same sets make one column. Its header is followed
by two masks over some words of all the bits: the bits in use, and those that begin a column. Then
come the sets over the columns, rising, each in whole bytes.
"""

from __future__ import annotations

from threading import Lock
from typing import NamedTuple

from exactrel.engine.circuits.gates import (
    BYTES_PER_GATE,
    CHOICE,
    FIRST_BIT,
    MOST_GATES,
    NEVER,
    Gate,
)
from exactrel.engine.circuits.making import GateMaker
from exactrel.engine.support.bitsets import are_equal, low_half, mix, pair
from exactrel.engine.support.dialect import Array, Word, entry, hot, record, with_gil
from exactrel.engine.support.loop import Growing, Loop
from exactrel.engine.support.memory import References, Reservation, Resources
from exactrel.engine.support.processor import IS_COMPILED, claim_shared, load_shared
from exactrel.engine.unions.outline import Outline

OPEN = 2
HEADER_WORDS = 2
SPARE_WORDS = 4  # Records are written and hashed in whole words, four at a time.
MOST_BITS = 1 << 22

_FIRST_SLOT_BITS = 13
_GATE_BLOCK, _WORD_BLOCK, _ENTRY_BLOCK = 1024, 4096, 256
_MOST_WORDS = 2**32 - 1


class Crowded(Exception):
    """A step found no room in the store. It can be taken again after `make_room`."""


@record
class Shape(NamedTuple):
    """A record's masks are for `span` words of all the bits, from `first_word` on."""

    sets: int
    columns: int
    first_word: int
    span: int


@hot
def shape_of(stored: Array[Word]) -> Shape:
    return Shape(stored[0] >> 32, low_half(stored[1]), stored[1] >> 32 & 0xFFFF, stored[1] >> 48)


@hot
def row_bytes(shape: Shape) -> int:
    return shape.columns + 7 >> 3


@hot
def _words_of(shape: Shape) -> int:
    return HEADER_WORDS + 2 * shape.span + (shape.sets * row_bytes(shape) + 7 >> 3)


def addresses_for(outline: Outline, run: Resources) -> int:
    """The bytes of addresses that an array takes in advance, so that it need seldom move."""
    likely = 65536 + 16 * len(outline.family.tops) ** 2
    return min(likely, 128 << 20, run.memory.limit) if IS_COMPILED else 0


def _table_bytes(slot_bits: int) -> int:
    return 8 << slot_bits


class Store(Loop):
    """Its arrays move only in `make_room`, while no thread is at work."""

    def __init__(self, outline: Outline, run: Resources) -> None:
        super().__init__(run)
        self.first_gate: int = FIRST_BIT + outline.bits
        self.gates = Growing(Gate, None, addresses_for(outline, run))
        self.gates.resize(self.first_gate)
        self.records = Growing(Word, None, addresses_for(outline, run))
        self.records.resize(1)
        self.slot_bits: int = _FIRST_SLOT_BITS
        # Each has part of a hash above a record's place, or is 0.
        self.slots = Growing(Word, None, _table_bytes(self.slot_bits))
        self.reserved = Reservation(run.memory)
        self.reserved.add(_table_bytes(self.slot_bits))
        self._entries = 0
        self._wanted: list[int] = [0, 0, 0]
        self._lock = Lock()

    def lend(self, gates: int, words: int, entries: int) -> tuple[int, int]:
        """Room for so much more. Gives the first of the gates, and of the words."""
        with self._lock:
            first_gate, first_word = self.gates.size, self.records.size
            totals = [first_gate + gates, first_word + words, self._entries + entries]
            if totals[0] > MOST_GATES or totals[1] > _MOST_WORDS:
                raise MemoryError
            rooms = [self.gates.room, self.records.room, self._most_entries()]
            if totals[0] > rooms[0] or totals[1] > rooms[1] or totals[2] > rooms[2]:
                self._wanted = list(map(max, self._wanted, totals))
                raise Crowded
            self.reserved.add(gates * BYTES_PER_GATE + 8 * words)
            self.gates.size, self.records.size, self._entries = totals
            return first_gate, first_word

    def add_all(self, gates: References) -> None:
        """No thread may be at work."""
        self.reserved.add(len(gates) // 4 * BYTES_PER_GATE)
        self.gates.extend(self.borrow(Gate, gates), len(gates) // 4)

    def make_room(self) -> None:
        self.gates.make_room(self._wanted[0])
        self.records.make_room(self._wanted[1])
        while self._wanted[2] > self._most_entries():
            bits = self.slot_bits + (2 if self.slot_bits < 22 else 1)
            self.reserved.add(_table_bytes(bits))
            wider = Growing(Word, None, _table_bytes(bits))
            self._move_slots(wider, bits)
            self.reserved.add(-_table_bytes(self.slot_bits))
            self.slots, self.slot_bits = wider, bits

    def drop_records(self) -> None:
        """Only the gates may be used after this."""
        self.records = self.slots = Growing(Word)

    @hot
    def _most_entries(self) -> int:
        return 1 << self.slot_bits - 1

    @entry
    def _move_slots(self, wider: Growing[Word], bits: int) -> None:
        slots = wider.items
        for slot in self.slots.items[: 1 << self.slot_bits]:
            self.poll(1)
            if slot:
                at = slot >> 64 - bits
                while slots[at]:
                    at = at + 1 & (1 << bits) - 1
                slots[at] = slot

    @hot
    def record_of(self, gate: int) -> Array[Word]:
        """The gate must be open."""
        return self.records.items[self.gates.items[gate].condition :]


class Lease(GateMaker):
    """One thread's share of the store, in which `entries` counts the families that it has added.

    It borrows in blocks, which keeps the threads apart. They grow with the search, so that it
    seldom needs the GIL.
    """

    def __init__(self, store: Store, run: Resources) -> None:
        super().__init__(run)
        self.store = store
        self.entries = self._most_entries = 0
        self._gate = self._past_gate = self._word = self._past_word = 0

    @with_gil
    def _renew_gates(self) -> None:
        count = _GATE_BLOCK + min(self.entries // 8, 32 * _GATE_BLOCK)
        self._gate, _ = self.store.lend(count, 0, 0)
        self._past_gate = self._gate + count

    @with_gil
    def _renew_records(self, words: int) -> None:
        if self.entries == self._most_entries:
            count = _ENTRY_BLOCK + self.entries // 32
            self.store.lend(0, 0, count)
            self._most_entries += count
        if self._word + words > self._past_word:
            count = words + _WORD_BLOCK + min(self.entries, 32 * _WORD_BLOCK)
            _, self._word = self.store.lend(0, count, 0)
            self._past_word = self._word + count

    @hot
    def add_gate(self, gate: Gate) -> int:
        if self._gate == self._past_gate:
            self._renew_gates()
        self.store.gates.items[self._gate] = gate
        self._gate += 1
        return self._gate - 1

    @hot
    def make_room_for(self, shape: Shape) -> None:
        """For a record, whose header it writes. The rest is to be written in the `draft`."""
        words = _words_of(shape) + SPARE_WORDS
        if self._word + words > self._past_word or self.entries == self._most_entries:
            self._renew_records(words)
        self.draft()[0] = pair(shape.sets, 0)
        self.draft()[1] = pair(shape.span << 16 | shape.first_word, shape.columns)

    @hot
    def draft(self) -> Array[Word]:
        return self.store.records.items[self._word :]

    @hot
    def intern(self, shape: Shape) -> int:
        """The gate of the family just drafted. If that is new, `entries` rises."""
        draft, words = self.draft(), _words_of(shape)
        tag = _hash_of_record(draft, words)
        slots, bits = self.store.slots.items, self.store.slot_bits
        at = tag >> 32 - bits
        while True:
            slot = load_shared(slots, at)
            if not slot:
                gate = self.add_gate(Gate(OPEN, self._word, NEVER, NEVER))
                draft[0] = pair(shape.sets, gate)
                slot = claim_shared(slots, at, pair(tag, self._word))
                if not slot:
                    self._word += words + 1  # Its last set is read as a whole word.
                    self.entries += 1
                    return gate
                self._gate -= 1  # Another thread took the slot first.
                self.store.gates.items[gate] = Gate(CHOICE, NEVER, NEVER, NEVER)
            if slot >> 32 == tag:
                found = self.store.records.items[low_half(slot) :]
                is_alike = found[0] >> 32 == draft[0] >> 32 and found[1] == draft[1]
                if is_alike and are_equal(found[1:], draft[1:], words - 1):
                    return low_half(found[0])
            at = at + 1 & (1 << bits) - 1


@hot
def _hash_of_record(stored: Array[Word], words: int) -> Word:
    """Two chains of multiplications, so that the processor can overlap them."""
    a, b = stored[0], stored[1]
    for w in range(HEADER_WORDS, words, 4):
        a = mix(a ^ stored[w], stored[w + 1])
        b = mix(b ^ stored[w + 2], stored[w + 3])
    return low_half(mix(a, b))
