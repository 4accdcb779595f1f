"""The one table of terms, in a file for each subject. It feeds parsing, messages and the manual."""

from swingxl.reading.terms.catalogue import (
    delivery,
    indexation,
    market,
    model,
    nominations,
    settings,
    storage,
    swing,
    years,
)
from swingxl.reading.terms.catalogue.term import Group, Term

__all__ = ["BY_LABEL", "TERMS", "Group", "Term"]

_PARTS = (delivery, swing, years, storage, nominations, indexation, market, model, settings)
TERMS: tuple[Term, ...] = tuple(term for part in _PARTS for term in part.TERMS)
BY_LABEL = {term.label: term for term in TERMS}
SWING_GROUPS = (Group.SWING, Group.YEARS, Group.RIGHTS, Group.INDEX)
CONTRACT_GROUPS = (Group.DELIVERY, Group.NOMINATION, Group.STORAGE, *SWING_GROUPS)
RATCHETS = ("Ratchets", "Injection ratchets", "Withdrawal ratchets")

BASES = {"Daily max": "DCQ", "Total max": "ACQ", "Yearly max": "Yearly quantity"}
STAND_INS = BASES | {"Valuation date": "Trade date"}
"""Terms that take the value of another when they are not given."""
STAND_IN_FOR = {other: label for label, other in STAND_INS.items()}

REPORT_LABELS = ("Fit error", "Quotes used", "Observations", "At bound", "Note")
"""Rows of a calibration's result, which are passed over so that it can serve as a model."""
REPORT_SUFFIX = "standard error"

DESCRIPTIONS = (
    "Notes, Comment, Comments, Remark, Remarks, Description, Name, ID, Ref, Reference, Contract, "
    "Contract name, Contract ID, Contract number, Deal, Deal name, Deal ID, Trade ID, Book, Desk, "
    "Portfolio, Trader, Broker, Counterparty, Buyer, Seller, Supplier, Customer, Shipper, "
    "Operator, Facility, Site, Pipeline, Commodity, Product, Hub, Location, Delivery point, "
    "Receipt point, Market area, Governing law, Master agreement, Rate schedule, Quality, Gas "
    "quality, Credit, Credit support, Confirmation number"
)
"""Rows that say whose deal it is, and where. They set no term."""

VOLUME_OR_SHARE = (
    "Take or pay",
    "ToP",
    "Take or pay level",
    "ToP level",
    "Min bill",
    "Annual take or pay",
    "Annual ToP",
)
"""Desks use these for `Total min` and for `Total min share`, so the value decides."""
