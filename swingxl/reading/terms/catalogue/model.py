"""The price model."""

from swingxl.reading import value_types as types
from swingxl.reading.terms.catalogue.term import Group, Term
from swingxl.reading.terms.vol_shape import SHAPE

# fmt: off
TERMS = (
    Term("Vol", Group.FACTOR, types.VOL, "vol", "required",
         "The spot volatility σ, per year. It may be 0; above 15 it is refused as a mistyped "
         "percentage.", "Volatility, Spot vol, Spot volatility, Sigma, σ"),
    Term("Mean reversion", Group.FACTOR, types.SPEED, "reversion", "required",
         "The speed α at which a shock fades, per year. It may be 0, or be given as `Half life`.",
         "Mean reversion speed, Mean reversion rate, Reversion, Reversion speed, Alpha, Kappa, α"),
    Term("Half life", Group.FACTOR, types.half_life("Mean reversion", bare_from=2), None, "",
         "In place of `Mean reversion`: the time in which a shock halves, ln 2 / α.",
         "Mean reversion half life", sets=("Mean reversion",)),
    Term("Vol slope", Group.FACTOR, types.VOL, "slope", "0",
         "With x years to delivery, the volatility is (vol + slope·x + curvature·x²)·exp(−αx).",
         "Volatility slope"),
    Term("Vol curvature", Group.FACTOR, types.VOL, "curvature", "0", "See `Vol slope`.",
         "Volatility curvature"),
    Term("Correlation", Group.MODEL, types.SHARE, None, "0",
         "Between the Brownian motions of factors 1 and 2. `Correlation 13` is between factors 1 "
         "and 3, and so on.", "Corr, Correl, Rho, ρ"),
    Term("Vol shape", Group.MODEL, SHAPE, "vol_shape", "1",
         "Multipliers on the volatility of deliveries in January to December: a row, a column, "
         "or months beside values. Or a schedule, by delivery date.",
         "Volatility shape, Vol seasonality", dated=True),
    Term("Long-term vol", Group.MODEL, types.VOL, "long_term_vol", "0",
         "One more independent factor, with no mean reversion.", "Long-term volatility, LT vol"),
    Term("Seasonal vol", Group.MODEL, types.VOL, "seasonal_vol", "0",
         "One more, which moves winter against summer: its volatility for delivery on T is ½ × "
         "this × cos(2π (T − 1 February) / 365.25 days).",
         "Seasonal volatility, Summer-winter vol, Winter-summer vol", dated=True),
    Term("Spike rate", Group.SPIKES, types.FREQUENCY, "spike_rate", "0",
         "How many times a year the log spot jumps up. Every day's mean is still its forward.",
         "Spike frequency, Spike intensity, Spikes per year (per year), Jump rate, Jump intensity, "
         "Jump frequency"),
    Term("Spike size", Group.SPIKES, types.SHARE, "spike_size", "required with `Spike rate`",
         "The mean of a jump in the log spot, which is exponential. It is below 1.",
         "Mean spike size, Jump size, Mean jump size, Mean jump"),
    Term("Spike reversion", Group.SPIKES, types.SPEED, "spike_reversion",
         "required with `Spike rate`", "The speed at which a spike fades, per year.",
         "Spike mean reversion, Spike decay, Jump reversion, Jump mean reversion, Jump decay"),
    Term("Spike half life", Group.SPIKES, types.half_life("Spike reversion", bare_from=0.5),
         None, "", "In place of `Spike reversion`: the time in which a spike halves.",
         "Jump half life", sets=("Spike reversion",)),
)
# fmt: on
