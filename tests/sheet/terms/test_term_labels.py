import pytest

from support.term_cases import converted
from swingxl import InputError
from swingxl.cells import CellError
from swingxl.reading.terms.advice import read_label
from swingxl.reading.terms.catalogue import TERMS


def test_every_label_and_synonym_means_its_own_term():
    for term in TERMS:
        for spelling in filter(None, [term.label, *term.synonyms.split(",")]):
            assert read_label(spelling).name == term.label


@pytest.mark.parametrize(
    ("written", "label"),
    [
        ("daily_max", "Daily max"),
        (" DAILY\xa0MAXIMUM: ", "Daily max"),
        ("Daily max (MWh/d):", "Daily max"),
        ("Strike [€/MWh]", "Strike"),
        ("Max DCQ", "Daily max"),
        ("Daily max MWh/d", "Daily max"),
        ("Inventory (% of max)", "Inventory"),
        ("ACQ (min)", "Total min"),
        ("ACQ (MWh, minimum)", "Total min"),
        ("DCQ (MWh) (min)", "Daily min"),
        ("Inventory (final)", "Final inventory"),
        ("Inventory (max, MWh)", "Capacity"),
        ("Total min (% of ACQ)", "Total min"),
        ("Vol 1", "Vol"),
        ("Vol³", "Vol"),
        ("Volatility (2)", "Vol 2"),
        ("Factor 3 mean reversion", "Mean reversion 3"),
        ("Vol (annual, 365 days)", "Vol"),
        ("Mean reversion (1/y)", "Mean reversion"),
        ("Correlation 12", "Correlation"),
        ("Correlation (3,1)", "Correlation 13"),
        ([["vol"]], "Vol"),
    ],
)
def test_a_label_is_found_however_it_is_spelt(written, label):
    assert read_label(written).name == label


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("qmin", "Daily min or Total min"),
        ("Q_max", "Daily max or Total max"),
        ("Strke", "nearest is Strike"),
        ("Mean reverson 2", "nearest is Mean reversion 2"),
        ("Strike 2", "is not a term"),
        ("Correlation 22", "is not a term"),
        (5.0, "not text"),
        (CellError("#REF!"), "#REF!"),
        ([["Vol", "Rate"]], "range of 2 cells"),
    ],
)
def test_a_doubtful_label_is_refused(written, message):
    with pytest.raises(InputError, match=message):
        read_label(written)


@pytest.mark.parametrize(
    ("label", "value", "expected"),
    [
        ("Vol", "70%", {"Vol": 0.7}),
        ("Vol", 10, {"Vol": 10}),
        ("Vol (%)", 70, {"Vol": 0.7}),
        ("Vol (%)", 0.7, {"Vol": 0.7}),
        ("Vol %", "800%", {"Vol": 8}),
        ("Rate (%)", 3, {"Rate": 0.03}),
        ("Rate (%)", 0.03, {"Rate": 0.03}),
        ("Correlation (pct)", -11, {"Correlation": -0.11}),
        ("Injection fuel (%)", 1.5, {"Injection fuel": 0.015}),
        ("Curve scale (%)", 110, {"Curve scale": 1.1}),
        ("Total min", "85%", {"Total min share": 0.85}),
        ("Total min (%)", 85, {"Total min share": 0.85}),
        ("Take or pay", 0.85, {"Total min share": 0.85}),
        ("Take or pay", 85000, {"Total min": 85000}),
    ],
)
def test_a_percentage_is_read_as_it_was_meant(label, value, expected):
    assert converted({label: value}) == expected


@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("Vol (%)", 8),
        ("Rate (%)", 0.5),
        ("Mean reversion (%)", 21),
        ("Take or pay", 85),
        ("Daily max (% of DCQ)", 120),
        ("Strike", "95%"),
        ("Curve shift", "10%"),
        ("Grid", "200%"),
        ("Max injection", "50%"),
    ],
)
def test_a_doubtful_percentage_is_refused(label, value):
    with pytest.raises(InputError, match=r"%|percentage"):
        converted({label: value})
