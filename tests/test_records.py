import pickle
from dataclasses import field, replace

from imp_lsp.records import entity, record


@record
class Point:
    x: int
    label: str = field(default="", compare=False)


@record
class Marked(Point):
    pass


@entity
class Thing:
    x: int


def test_records_are_equal_by_class_and_compared_fields():
    assert Point(1, "a") == Point(1, "b") == pickle.loads(pickle.dumps(Point(1)))
    assert len({Point(1, "a"), Point(1, "b"), Point(2), Marked(1), (1,)}) == 4
    assert repr(replace(Marked(1), x=2)) == "Marked(x=2, label='')"


def test_an_entity_equals_only_itself():
    thing = Thing(1)
    assert len({thing, thing, Thing(1)}) == 2
