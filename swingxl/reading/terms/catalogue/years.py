"""Contract years: the minimum bill, and the make-up and carry-forward banks."""

from swingxl.reading import value_types as types
from swingxl.reading.quantities import Role
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.terms.schedules import by_year
from swingxl.reading.value_types import Kind, amount

_A_YEAR = amount(Role.YEARLY)
_EACH_YEAR = by_year(_A_YEAR)
_OF_A_YEAR = amount(Role.YEAR_PART)


def _clause(name: str) -> Kind:
    return types.with_advice(types.YES_OR_NO, f"give any volume as {name} limit or {name} bank")


# fmt: off
TERMS = (
    Term("Yearly min", Group.YEARS, _EACH_YEAR, "yearly_min", "none",
         "The minimum bill of each contract year. Years run from `Start` and its anniversaries, "
         "and a short last one is pro rata.",
         "Min yearly, Min yearly quantity, Yearly min quantity, Yearly take or pay, Yearly ToP, "
         "Yearly min bill, Contract year min", base="ACQ"),
    Term("Yearly max", Group.YEARS, _EACH_YEAR, "yearly_max", "none",
         "The firm most of each contract year.",
         "Max yearly, Max yearly quantity, Yearly max quantity, Contract year max", base="ACQ"),
    Term("Yearly quantity", Group.YEARS, _EACH_YEAR, None, "none",
         "Each year's contract quantity, which a year's volumes may be shares of, as in `85% of "
         "ACQ`. It is the `Yearly max` if there is no other.",
         "Yearly ACQ, Yearly contract quantity"),
    Term("Yearly min share", Group.YEARS, types.share_of("Yearly min", _A_YEAR),
         "yearly_min_share", "none",
         "`Yearly min` as a share of `Yearly quantity`, or else of `Yearly max`, or else of the "
         "year's `DCQ` or daily maxima.", sets=("Yearly min",)),
    Term("Yearly max share", Group.YEARS, types.share_of("Yearly max", _A_YEAR),
         "yearly_max_share", "none",
         "`Yearly max` as a share of `Yearly quantity`, or else of the year's `DCQ` or daily "
         "maxima.", sets=("Yearly max",)),
    Term("Taken this year", Group.YEARS, _OF_A_YEAR, "taken_this_year",
         "required when it matters", "The volume taken so far in the contract year now running.",
         "Taken YTD, Taken year to date, Year to date take, YTD take"),
    Term("Shortfall payment", Group.YEARS, types.OF_STRIKE, "shortfall_payment", "firm",
         "The share of the strike that is paid on each unit short of `Yearly min`. Blank makes "
         "that limit firm.", "Take or pay payment, ToP payment, Deficiency payment"),
    Term("Make-up", Group.YEARS, _clause("Make-up"), "make_up", "`no`",
         "Whether gas that was paid for and not taken is banked, to be recovered in a later year.",
         "Make-up right, Make-up rights, Make-up gas"),
    Term("Make-up threshold", Group.YEARS, _EACH_YEAR, "make_up_threshold", "`Yearly min`",
         "The take in a year above which banked gas is recovered.", base="ACQ"),
    Term("Make-up refund", Group.YEARS, types.OF_STRIKE, "make_up_refund", "`Shortfall payment`",
         "The share of the strike that is refunded on recovered gas."),
    Term("Make-up limit", Group.YEARS, _A_YEAR, "make_up_limit", "none",
         "The most of the make-up bank that one year may use.",
         "Max make-up, Make-up max, Make-up cap, Make-up recovery limit", base="ACQ"),
    Term("Make-up bank", Group.YEARS, _OF_A_YEAR, "make_up_bank", "0",
         "The make-up gas that is banked at the opening of the year now running.",
         "Make-up balance, Opening make-up, Opening make-up bank, Opening make-up balance"),
    Term("Carry-forward", Group.YEARS, _clause("Carry-forward"), "carry_forward", "`no`",
         "Whether a high take earns credit against a later year's minimum bill.",
         "Carry-forward right, Carry-forward rights, Carry-forward gas"),
    Term("Carry-forward base", Group.YEARS, _EACH_YEAR, "carry_forward_base", "`Yearly min`",
         "The take in a year above which credit is earned.", "Carry-forward threshold",
         base="ACQ"),
    Term("Carry-forward limit", Group.YEARS, _A_YEAR, "carry_forward_limit", "none",
         "The most of the carry-forward bank that one year may use.",
         "Max carry-forward, Carry-forward max, Carry-forward cap", base="ACQ"),
    Term("Carry-forward bank", Group.YEARS, _OF_A_YEAR, "carry_forward_bank", "0",
         "The credit that is banked at the opening of the year now running.",
         "Carry-forward balance, Opening carry-forward, Opening carry-forward bank, Opening "
         "carry-forward balance"),
)
# fmt: on
