from collections import defaultdict
from itertools import combinations, pairwise

from hypothesis import given
from hypothesis import strategies as st

from replica_dsl.picture.cards import Card, CardKind, CardLine, Meter
from replica_dsl.picture.layout import ROW_GAP, STEM, Box, lay_out
from replica_dsl.picture.outline import Rest, outline
from tests.picture.networks import chain, grown

trees = st.builds(grown, st.integers(3, 120), st.integers(0, 999), st.sampled_from([None, 2, 6]))


def random_deck(entries, rng):
    return [
        Card(kind=CardKind.NODE, heading="m" * rng.randint(1, 20), lines=[CardLine("x")] * rng.randint(0, 6))
        if rng.random() < 0.9
        else Card(kind=CardKind.REST, heading="m" * rng.randint(1, 80), meter=Meter(1, CardLine("1/1")))
        for _ in entries
    ]


def apart(a, b):
    return a.right < b.left or b.right < a.left or abs(a.middle - b.middle) >= (a.height + b.height) / 2


@given(trees, st.randoms(use_true_random=True))
def test_cards_fit_their_boxes_and_neither_boxes_nor_links_meet(instance, rng):
    entries = outline(instance, most=1000)
    decks = random_deck(entries, rng), random_deck(entries, rng)
    boxes, width, height = lay_out(entries, *decks)
    columns, families = defaultdict(list), defaultdict(list)
    for entry, box, *cards in zip(entries, boxes, *decks, strict=True):
        assert all(card.width <= box.width and card.height <= box.height for card in cards)
        assert box.height / 2 <= box.middle <= height - box.height / 2
        assert box.right <= width
        columns[entry.depth].append(box)
        families[entry.parent].append(box)
    for column in columns.values():
        assert all(b.middle - a.middle >= (a.height + b.height) / 2 + ROW_GAP for a, b in pairwise(column))
    assert all(apart(a, b) for a, b in combinations(boxes, 2))
    del families[None]
    for parent, children in families.items():  # so the trunks of one column lie apart, as their children do
        assert children[0].middle <= boxes[parent].middle <= children[-1].middle
        assert boxes[parent].right < children[0].left
        top, bottom = children[0].middle, children[-1].middle
        trunk = Box(boxes[parent].right + STEM, (top + bottom) / 2, 0, bottom - top)
        assert all(apart(trunk, box) for box in boxes)


@given(trees, st.integers(1, 130))
def test_every_vertex_is_shown_or_counted_once(instance, most):
    entries = outline(instance, most)
    shown = [entry for entry in entries if not isinstance(entry.subject, Rest)]
    assert len(shown) == min(most, len(instance.vertices))
    assert sorted(vertex.name for entry in entries for vertex in entry.vertices) == sorted(instance.by_name)
    assert all(entries[entry.parent].subject.name == entry.subject.parent for entry in shown[1:])


def test_the_way_to_a_wanted_vertex_is_kept_first():
    instance = grown(900)
    shown = {getattr(entry.subject, "name", None) for entry in outline(instance, most=20, wanted={"c599"})}
    assert "c599" in shown
    assert "c599" not in {getattr(entry.subject, "name", None) for entry in outline(instance, most=20)}


def test_depth_is_no_obstacle():
    entries = outline(chain(10_000), most=20_000)
    boxes = lay_out(entries, [Card(kind=CardKind.NODE, heading="n")] * len(entries)).boxes
    assert len(boxes) == 10_001
    assert len({box.middle for box in boxes}) == 1
