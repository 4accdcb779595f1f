"""How often, and how far ahead, volumes are nominated."""

from swingxl.reading import value_types as types
from swingxl.reading.terms import notice
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.terms.schedules import scheduled

_DAILY = scheduled(types.DAILY)
_RIGHTS = types.whole(
    "day", of="rights?|swings?|times|exercises?", advice="count them over the whole contract"
)

# fmt: off
TERMS = (
    Term("Nomination period", Group.NOMINATION, notice.PERIOD, "nomination_period", "`day`",
         "The days that share one daily volume. `weekend` is as `day`, but Saturday goes with "
         "Sunday. A week runs from Monday.", "Nomination frequency, Nomination, Nominations",
         dated=True),
    Term("Notice", Group.NOMINATION, notice.NOTICE, "notice", "0",
         "A period is nominated this many weekdays before its first day, at that day's forwards. "
         "With 1, Friday nominates Saturday to Monday.",
         "Notice period, Nomination notice, Nomination lead time, Lead time, Nomination deadline",
         dated=True),
    Term("Nominated", Group.NOMINATION, _DAILY, "nominated", "required when there are such days",
         "The daily volume of the days that are nominated and not yet delivered. It is not part "
         "of `Taken`. A storage's withdrawal is negative.", "Already nominated, Nominated volume"),
    Term("Swing rights", Group.RIGHTS, _RIGHTS, "swing_rights", "none",
         "The most days on which the holder may leave `Daily nominal`, for anything from `Daily "
         "min` to `Daily max`.",
         "Number of rights, Number of swings, Number of swing rights, Swing days, Exercise "
         "rights, Max swings, Max swing days, Max exercises, Call days"),
    Term("Daily nominal", Group.RIGHTS, _DAILY, "daily_nominal", "`Daily min`",
         "The volume that flows on a day when no right is used.",
         "Nominal, Nominal volume, Nominal quantity, Daily nominal quantity, Baseload, "
         "Baseload volume, Baseload quantity", base="DCQ"),
    Term("Rights used", Group.RIGHTS, _RIGHTS, "rights_used", "required when it matters",
         "The number of `Swing rights` used before the valuation date.",
         "Swing rights used, Swings used, Rights exercised"),
)
# fmt: on
