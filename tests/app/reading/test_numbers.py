"""Numbers in vectors are read to the same bits as Python's `float` reads them."""

import json
import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest

from app.errors import RequestError
from app.reading.document import read_document
from app.settings import Limits
from tests.app.helpers import FUZZ_SCALE

COUNT = 10_000 * FUZZ_SCALE


def read(entries):
    return read_document(f'{{"embedding": [{", ".join(entries)}]}}'.encode(), Limits())["embedding"]


def assert_exact(entries):
    ours, theirs = read(entries), np.array([float(entry) for entry in entries])
    differ = ours.view(np.uint64) != theirs.view(np.uint64)
    assert [entries[place] for place in differ.nonzero()[0]] == []


def magnitudes():
    rng = np.random.default_rng(0)
    return rng.normal(size=COUNT) * 10.0 ** rng.integers(-9, 10, COUNT)


@pytest.mark.parametrize("form", ["", ".0f", ".6f", ".9g", ".17g", ".18E", ".24f", ".25f", ".40f"])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_each_way_to_print_a_float(form, precision):
    assert_exact([format(number, form) for number in magnitudes().astype(precision).tolist()])


def test_any_bits():
    numbers = np.random.default_rng(0).integers(0, 2**64, COUNT, np.uint64).view(float)
    assert_exact([repr(number) for number in numbers[np.isfinite(numbers)].tolist()])


def test_numbers_next_to_the_middle_between_two_floats():
    rng, entries = random.Random(0), []
    with localcontext(prec=1000):
        for number in magnitudes().tolist():
            number *= 10.0 ** rng.choice((0, 0, rng.randint(-70, 70)))
            middle = (Decimal(number) + Decimal(math.nextafter(number, math.inf))) / 2
            exponent = middle.adjusted() - rng.randint(-8, 8)
            entries.append(f"{middle.scaleb(-exponent):.{rng.randint(14, 26)}f}e{exponent}")
    assert_exact(entries)


def test_coordinates_next_to_the_middle_between_two_floats():
    rng, entries = random.Random(0), []
    with localcontext(prec=1000):
        for _ in range(COUNT):
            number = rng.uniform(-10, 10) * 10.0 ** rng.randint(-9, 0)
            middle = (Decimal(number) + Decimal(math.nextafter(number, math.inf))) / 2
            entries.append(f"{middle:.{rng.randint(1, 34)}f}")
    assert_exact(entries)


def test_ties_zeros_and_extremes():
    ties = "9007199254740993 9.007199254740993e15 9.007199254740995e15 1e23 8.5e22"
    zeros = f"0 -0.0 0e99 0.{'0' * 24}1 0.{'0' * 40}1 1e-{'9' * 30} 1e{'0' * 30}1"
    extremes = "89999999.99999999 90000000.5 5e-324 2e-324 1.7976931348623158e308 1e309 -Infinity"
    assert_exact(f"{ties} {zeros} {extremes} {'9' * 400} NaN".split())


@pytest.mark.parametrize(
    "entry",
    [
        "01",
        "-01",
        "1.",
        ".5",
        "+1",
        "-",
        "1e",
        "1e+",
        "1.e3",
        "0x10",
        "1_0",
        "1.2.3",
        "-NaN",
        "nan",
        "inf",
        "Infinit",
        "1e999x",
        "-1.",
        "-.5",
        ":.5",
        "0.5x",
    ],
)
def test_what_json_does_not_call_a_number_is_refused(entry):
    with pytest.raises(json.JSONDecodeError):
        json.loads(f"[{entry}]")
    for entries in ([entry], [entry, *["0.5"] * 9]):
        with pytest.raises(RequestError):
            read(entries)
