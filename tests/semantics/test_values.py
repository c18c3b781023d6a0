from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imp_lsp.semantics.values import ZEROS, Array, number_text, value_text


@given(st.lists(st.tuples(st.integers(-60, 60) | st.integers(), st.integers(-2, 2)), max_size=120))
def test_every_version_of_an_array_keeps_its_elements(updates):
    versions = [(ZEROS, {})]
    for index, element in updates:
        array, model = versions[-1]
        versions.append((array.set(index, element), {**model, index: element}))
    for array, model in versions:
        assert array.elements() == {index: element for index, element in model.items() if element}
        assert array == Array(model) and hash(array) == hash(Array(model))


def test_a_large_array_shrinks_back_to_zeros():
    array = Array(dict.fromkeys(range(-2_000, 2_000), 7))
    for index in range(-2_000, 2_000):
        assert array.get(index) == 7
        array = array.set(index, 0)
    assert (array, array.cells) == (ZEROS, 0)


def test_arrays_whose_hashes_collide_still_differ():
    assert Array({0: -1}) != Array({0: -2})


@pytest.mark.parametrize("number", [7**9_000, -(7**9_000), 10**5_000, -(2**20_000)], ids=range(4))
def test_huge_numbers_are_written_in_full(number):
    assert number_text(number) == str(number)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Fraction(-1, 8), "-0.125"),
        (Fraction(3), "3.0"),
        (Fraction(1, 3), "1/3"),
        (Array({0: 3, 2: 2}), "[3, 0, 2]"),
        (Array({-1: 7, 90: 2}), "[-1: 7, 90: 2]"),
        (ZEROS, "[]"),
        (2**300, "a number of 301 bits"),
    ],
)
def test_values_for_people(value, text):
    assert value_text(value) == text
