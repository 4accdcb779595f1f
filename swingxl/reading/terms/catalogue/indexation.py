"""A strike that follows an index."""

from swingxl.reading import value_types as types
from swingxl.reading.terms import index_prices, strike_formula
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.terms.schedules import scheduled

_PRICES = scheduled(types.PRICE)

# fmt: off
TERMS = (
    Term("Index", Group.INDEX, strike_formula.INDEX, None, "none",
         "A day's strike is `Strike` + `Index weight` × this index. `6-0-3` is the mean over 6 "
         "months that end 0 months before the 3 for which it holds; type it `6,0,3` or `603`, as "
         "Excel makes a date of `6-1-3`. See [Indexed strikes](indexed.md).",
         "Indexation, Price index, Index formula, Index type", dated=True),
    Term("Index weight", Group.INDEX, strike_formula.WEIGHT, "weight", "1",
         "The multiplier on the index, which also turns the unit of `Index curve` into the gas's.",
         "Index slope, Index multiplier, Slope"),
    Term("Index days", Group.INDEX, types.whole("day weekday"), "days", "all",
         "Only the window's last so many fixing days are averaged.", "Fixing days, Pricing days"),
    Term("Strike floor", Group.INDEX, _PRICES, "floor", "none",
         "The least that the whole strike may be.", "Price floor, Floor price, Floor"),
    Term("Strike cap", Group.INDEX, _PRICES, "cap", "none",
         "The most that the whole strike may be.", "Price cap, Cap price, Price ceiling, Cap"),
    Term("Index fixings", Group.INDEX_MARKET, index_prices.FIXINGS, None,
         "required once a window has begun",
         "Rows of delivery period and index. For one that is still fixing, the mean so far: the "
         "valuation day's own fixing comes from the curve.", "Index fixing, Fixings", dated=True),
    Term("Index curve", Group.INDEX_MARKET, index_prices.CURVE, None, "none",
         "Another commodity's forwards, in any form that `curve` takes. `Curve scale` and `Curve "
         "shift` leave it alone.", "Index forwards, Oil curve, Brent curve", dated=True),
    Term("Index vol", Group.INDEX_MARKET, types.VOL, "index_vol", "required with `Index curve`",
         "The volatility of that commodity's one lognormal factor, per year.",
         "Index volatility, Oil vol, Oil volatility, Brent vol, Brent volatility"),
    Term("Index mean reversion", Group.INDEX_MARKET, types.SPEED, "index_reversion", "0",
         "That factor's mean reversion, per year.", "Index reversion, Oil mean reversion"),
    Term("Index correlation", Group.INDEX_MARKET, types.SHARE, None, "0",
         "Between that factor and the first of the gas. `Index correlation 2` is with the second, "
         "and so on.", "Oil correlation, Oil-gas correlation, Gas-oil correlation", numbered=True),
)
# fmt: on
