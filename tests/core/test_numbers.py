from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from setfx.core.money import divide, from_cents, midpoint
from setfx.core.numbers import MILLION, exact_amount, exact_price, read_amount, read_price
from setfx.core.refusals import BadInput
from tests.support import refused


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("4150.25", "4150.25"),
        ("4150,25", "4150.25"),
        ("4.150,25", "4150.25"),
        ("4,150.25", "4150.25"),
        ("4 150,25", "4150.25"),
        ("4150.250", "4150.25"),
        ("0,250", "0.25"),
        (",5", "0.50"),
        ("\u22120,50", "-0.50"),
        ("\u2013 0.5", "-0.50"),
        ("(0.50)", "-0.50"),
        ("\u00a0+19\u200b", "19.00"),
        ("-0", "0.00"),
    ],
)
def test_prices_as_people_write_them(text, value):
    assert str(read_price(text)) == value


@pytest.mark.parametrize("text", ["4.150", "4,150", "-1.250", "18,900"])
def test_a_mark_that_could_be_either_is_refused(text):
    with refused("ambiguous_number"):
        read_price(text)


@pytest.mark.parametrize(
    "text",
    ["", "-", "NaN", "Infinity", "1e3", "1.2.3", "1,23.4", "18 90", "19%", "١٢", "1²", "--1"],
)
def test_what_is_no_number_is_refused(text):
    with refused("not_a_number"):
        read_price(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5.000.000", 5_000_000),
        ("5,000,000.00", 5_000_000),
        ("5'000.000", 5_000_000),
        ("5´000.000,00", 5_000_000),
        ("5’000’000", 5_000_000),
        ("5\u202f000\u202f000", 5_000_000),
        ("250.000", 250_000),
        ("USD 7,5 MM", 7_500_000),
        ("US$5mm", 5_000_000),
        ("5 millones de dólares", 5_000_000),
        ("250k", 250_000),
    ],
)
def test_amounts_as_people_write_them(text, value):
    assert read_amount(text) == value


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("5M", "ambiguous_number"),
        ("7.500 MM", "ambiguous_number"),
        ("5E+06", "scientific_notation"),
        ("5000000.5", "bad_amount"),
        ("-5000000", "bad_amount"),
        ("9" * 20, "bad_amount"),
        ("5.000.00", "not_a_number"),
        ("EUR 5000000", "not_a_number"),
    ],
)
def test_doubtful_amounts_are_refused(text, code):
    with refused(code):
        read_amount(text)


def test_a_cell_s_own_unit_is_not_multiplied_by_its_header_s():
    assert read_amount("5 MM", scale=MILLION) == read_amount("5", scale=MILLION) == 5_000_000


@pytest.mark.parametrize(
    "value", [True, None, "4150,25", "1e3", "NaN", Decimal("1E+30"), "1.001", []]
)
def test_programs_must_write_prices_exactly(value):
    with refused("bad_price" if value == "1.001" else "not_a_number"):
        exact_price(value)


@pytest.mark.parametrize("value", [True, "5.000", Decimal("5.5"), -1, 10**13, None])
def test_programs_must_write_amounts_exactly(value):
    with refused("bad_amount"):
        exact_amount(value)


STYLES = [(".", ","), (",", "."), (".", ""), (",", ""), (",", " "), (".", "'"), (",", "\u00a0")]


@given(st.integers(-99_999_999, 99_999_999), st.sampled_from(STYLES))
def test_any_price_with_two_decimals_reads_back(cents, style):
    written = f"{from_cents(cents):,.2f}".translate({ord("."): style[0], ord(","): style[1]})
    assert read_price(written) == from_cents(cents)


@given(st.integers(0, 10**12), st.sampled_from(STYLES))
def test_any_amount_reads_back(amount, style):
    assert read_amount(f"{amount:,}".replace(",", style[1])) == amount


@given(st.text("0123456789.,' -", max_size=12))
def test_a_reading_keeps_the_digits_and_does_not_depend_on_the_convention(text):
    def reading(written):
        try:
            return read_price(written)
        except BadInput as refusal:
            return refusal.code

    value = reading(text)
    assert value == reading(text.translate({ord("."): ",", ord(","): "."}))
    if isinstance(value, Decimal):
        digits = ["".join(filter(str.isdigit, t)).strip("0") for t in (text, str(value))]
        assert digits[0] == digits[1]


def test_rounding_is_half_away_from_zero():
    assert [divide(n, 2) for n in (-3, -1, 0, 1, 3)] == [-2, -1, 0, 1, 2]
    assert str(midpoint(Decimal("-0.01"), Decimal("0.00"))) == "-0.01"
    assert str(midpoint(Decimal("-0.01"), Decimal("0.01"))) == "0.00"
