"""A swing contract's price, limits and penalties."""

from swingxl.reading import value_types as types
from swingxl.reading.quantities import Role
from swingxl.reading.terms import tables
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.terms.schedules import scheduled
from swingxl.reading.terms.strike_formula import STRIKE
from swingxl.reading.value_types import amount, choice

_DAILY = scheduled(types.DAILY)
_MONTHLY = scheduled(amount(Role.MONTHLY))

# fmt: off
TERMS = (
    Term("Strike", Group.SWING, STRIKE, "strike", "required, unless `Index`",
         "The contract price of each unit. With an `Index` it is the adder, which defaults to 0. "
         "A formula such as `TTF MA + 0.25` gives both.",
         "Strike price, Contract price, Fixed price, K, Price, Gas price, Exercise price, "
         "Price formula, Adder, Index adder, Arbeitspreis, Vertragspreis"),
    Term("Daily min", Group.SWING, _DAILY, "daily_min", "0",
         "The least that must be taken on a delivery day.",
         "Min DCQ, DCQ min, Min daily, Min daily quantity, Min daily volume, Min DQ, Daily min "
         "quantity, Min daily take, Min hourly quantity (per hour), Hourly min (per hour)",
         base="DCQ"),
    Term("Daily max", Group.SWING, _DAILY, "daily_max", "required",
         "The most that may be taken on a delivery day. `DCQ` may stand in for it.",
         "Max DCQ, DCQ max, MDQ, Max daily, Max daily quantity, Max daily volume, Max DQ, Daily "
         "max quantity, Max daily take, Max hourly quantity (per hour), Hourly max (per hour), "
         "MHQ (per hour)", base="DCQ"),
    Term("DCQ", Group.SWING, _DAILY, None, "none",
         "The daily contract quantity, which the daily limits may be shares of. It is the `Daily "
         "max` if there is no other.",
         "Daily contract quantity, Daily quantity, Hourly contract quantity (per hour)"),
    Term("Total min", Group.SWING, types.TOTAL, "total_min", "none",
         "The least that must be taken over the whole contract, past days included.",
         "Min ACQ, ACQ min, Min total, Min total volume, Min TCQ, Annual min, Global min, Take "
         "or pay volume, Take or pay quantity, Min annual quantity, Annual min quantity, Min "
         "annual volume, Min take, Min total quantity, Total min quantity, Min contract "
         "quantity, ToP quantity, ToP volume, Mindestabnahme", base="ACQ"),
    Term("Total max", Group.SWING, types.TOTAL, "total_max", "none",
         "The most that may be taken over the whole contract, past days included.",
         "Max ACQ, ACQ max, Max total, Max total volume, Max TCQ, Annual max, Global max, Max "
         "annual quantity, Annual max quantity, Max annual volume, Max take, Max total quantity, "
         "Total max quantity, Max contract quantity", base="ACQ"),
    Term("ACQ", Group.SWING, types.TOTAL, None, "none",
         "The contract quantity over the whole contract, which other volumes may be shares of. "
         "It is the `Total max` if there is no other.",
         "Annual contract quantity, Annual quantity, TCQ, Total contract quantity, Jahresmenge"),
    Term("Total min share", Group.SWING, types.share_of("Total min", types.TOTAL),
         "total_min_share", "none",
         "`Total min` as a share of `ACQ`, or else of the total max, or else of the sum of "
         "`DCQ` or the daily maxima.", "Take or pay share, ToP share, Min ACQ share",
         sets=("Total min",)),
    Term("Total max share", Group.SWING, types.share_of("Total max", types.TOTAL),
         "total_max_share", "none",
         "`Total max` as a share of `ACQ`, or else of the sum of `DCQ` or the daily maxima.",
         "ACQ share", sets=("Total max",)),
    Term("Taken", Group.SWING, types.PART, "taken", "required once under way with a total limit",
         "The volume taken before the valuation date.",
         "Volume taken, Already taken, Taken so far, Taken to date"),
    Term("Right", Group.SWING, choice(buy="call, purchase", sell="put, sale"), "right", "`buy`",
         "Whether the holder buys or sells at the strike.", "Option type, Call/put"),
    Term("Shortfall penalty", Group.SWING, types.PENALTY, "shortfall_penalty", "firm",
         "Paid on each unit below the total min, the day after `End`. Blank makes the limit "
         "firm.",
         "Penalty shortfall, Undertake penalty, Take or pay penalty, Deficiency charge, "
         "Shortfall fee"),
    Term("Excess penalty", Group.SWING, types.PENALTY, "excess_penalty", "firm",
         "Paid on each unit above the total max, the day after `End`. Blank makes the limit "
         "firm.", "Penalty excess, Overtake penalty, Overrun charge, Excess fee"),
    Term("Penalty basis", Group.SWING, choice(fixed="", spot=""), "penalty_basis", "`fixed`",
         "Whether a penalty is money per unit, or a multiple of the spot on the day after `End`, "
         "whose forward is that of `End`.", "Penalty type"),
    Term("Monthly min", Group.SWING, _MONTHLY, "monthly_min", "none",
         "A firm lower limit on each calendar month's volume.",
         "Min MCQ, MCQ min, Min monthly, Min monthly quantity", dated=True),
    Term("Monthly max", Group.SWING, _MONTHLY, "monthly_max", "none",
         "A firm upper limit on each calendar month's volume.",
         "Max MCQ, MCQ max, Max monthly, Max monthly quantity", dated=True),
    Term("Period limits", Group.SWING, tables.PERIOD_LIMITS, "period_limits", "none",
         "Firm limits on periods that do not overlap: rows of start, end, min and max, or of "
         "period, min and max. A blank is no limit.", "Period limit", dated=True),
    Term("Taken this period", Group.SWING, types.PART,
         "taken_this_period", "required when it matters",
         "The volume taken so far in the month or period now running; it is also part of `Taken`.",
         "Taken this month"),
)
# fmt: on
