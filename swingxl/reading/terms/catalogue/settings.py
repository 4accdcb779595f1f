"""The engine's settings, and the terms that one function uses."""

from swingcore import DEFAULT_SEED
from swingxl.reading import value_types as types
from swingxl.reading.quantities import Role
from swingxl.reading.terms import days
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.value_types import amount, choice

# fmt: off
TERMS = (
    Term("Method", Group.SETTINGS,
         choice(matched="", voronoi="", spot="", lsm="Longstaff-Schwartz, LSMC"), "method",
         "`matched`", "How the price is computed. Leave it at `matched`; `lsm` is "
         "Longstaff-Schwartz simulation, and `voronoi` and `spot` reproduce the paper. See [The "
         "method](method.md).", "Pricing method"),
    Term("Grid", Group.SETTINGS, types.WHOLE, "grid", "chosen for accuracy",
         "The tree's price nodes on each date. More are slower and more accurate.",
         "Grid size, Nodes, Grid points"),
    Term("Grid sizes", Group.SETTINGS, choice(constant="", decreasing=""), "grid_sizes",
         "`constant`", "Whether every date has `Grid` nodes, or their number varies by date as "
         "in the paper's footnote."),
    Term("Transitions", Group.SETTINGS,
         choice(exact="", quantized="quantised", monte_carlo="MC",
                importance="importance sampling"),
         "transitions", "the most accurate that applies",
         "How `voronoi` works out its transition probabilities.", "Transition"),
    Term("Paths", Group.SETTINGS, types.WHOLE, "paths", "fixed for each use",
         "The number of paths, wherever something is simulated.", "Simulations, Number of paths"),
    Term("Seed", Group.SETTINGS, types.WHOLE, "seed", str(DEFAULT_SEED),
         "The seed of every simulation, so that results repeat.", "Random seed"),
    Term("Bucket", Group.FUNCTION,
         choice(day="daily, days", month="monthly, months", quarter="quarterly, quarters",
                year="yearly, years, annual, contract year", quote="quotes"),
         None, "`month`", "The rows of `SWING_DELTAS`, `SWING_PROFILE` and `SWING_BACKTEST`. "
         "`quote` uses the curve's own periods, and `year` the contract's years.", "Buckets"),
    Term("Delta to", Group.FUNCTION, choice(curve="gas", index="Index curve"), None, "`curve`",
         "Which curve `SWING_DELTAS` and `SWING_CURVE` report on: `index` is `Index curve`.",
         "Deltas to"),
    Term("Premium", Group.FUNCTION, amount(Role.MONEY, "money", "enter money"), None, "0",
         "The value that `SWING_FAIR_STRIKE` and `SWING_IMPLIED` solve for."),
    Term("Rebalance", Group.FUNCTION,
         choice(day="daily, days", week="weekly, weeks", month="monthly, months"), None, "`day`",
         "When `SWING_STRATEGIES` trades: on the valuation date, and then each day, each Monday or "
         "each first of a month.", "Rebalancing, Rehedge"),
    Term("Bid-ask", Group.FUNCTION, types.PRICE, None, "0",
         "The full spread on the forward trades of `SWING_STRATEGIES`; each unit pays half.",
         "Bid-ask spread, Bid-offer, Bid-offer spread"),
    Term("Show triggers", Group.FUNCTION, types.YES_OR_NO, None, "`no`",
         "Whether `SWING_BACKTEST` adds the spots at which its decisions would have changed."),
    Term("Factors", Group.FUNCTION, types.whole(among=(1, 2)), None, "1",
         "How many factors `SWING_CALIBRATE` fits.", "Number of factors"),
    Term("Fit", Group.FUNCTION, choice(least_squares="best", exact=""), None, "`least squares`",
         "`exact` has `SWING_CALIBRATE` add a dated `Vol shape` that reprices every quoted "
         "option."),
    Term("Spikes", Group.FUNCTION, types.YES_OR_NO, None, "`no`",
         "`yes` has `SWING_ESTIMATE` fit `Spike rate`, `Spike size` and `Spike reversion` too."),
    Term("History from", Group.FUNCTION, days.FIRST_DAY, None, "the first date",
         "The first day of history that is used.", "History start"),
    Term("History to", Group.FUNCTION, days.LAST_DATE, None, "the last date",
         "The last day of history that is used.", "History end"),
)
# fmt: on
