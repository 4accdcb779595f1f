"""Model blocks fitted to option vols or estimated from spot history."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from swingcore import MAX_VOL, InputError, Model, Schedule, factor_label, show, values_of
from swingcore.arrays import Floats
from swingcore.calibration import (
    SPIKE_TERMS,
    Estimate,
    Option,
    SpikeEstimate,
    VolFit,
    estimate,
    estimate_with_spikes,
    fit_vols,
    option_vols,
    parameters,
    with_exact_shape,
)
from swingxl.cells import Table
from swingxl.declarations import worksheet_function
from swingxl.model_block import model_block
from swingxl.reading.market.option_vols import read_vols
from swingxl.reading.market.spot_history import read_history
from swingxl.reading.terms.advice import read_label
from swingxl.reading.terms.assembly import build_model
from swingxl.reading.terms.blocks import read_terms
from swingxl.reading.text import in_words

_FITTED = ("Vol", "Mean reversion")
_STAND_INS = dict.fromkeys(_FITTED, 0.0) | dict.fromkeys(SPIKE_TERMS, 0.5)
_NOT_IN_HISTORY = ("Vol shape", "Long-term vol", "Seasonal vol")
_ONLY_FOR_OPTIONS = (("Factors", 2), ("Fit", "exact"))
_EXACT = 0.001
_POOR_FIT = 0.1
_FAR_ABOVE = 3
_SPIKY = 0.15


@worksheet_function(
    vols="Delivery period, at-the-money vol and, optionally, the option's expiry.",
    model="The Valuation date, and any term to hold fixed, such as Mean reversion.",
)
def SWING_CALIBRATE(vols: object, model: object, *pairs: object) -> Table:
    """A model block fitted to at-the-money vols of options on monthly forwards.

    `Factors` is 1 or 2. Terms given in `model` are held fixed and repeated in the result, so it
    serves as `model` unchanged. An option with no expiry expires the day before delivery starts,
    and expired rows are ignored. After the terms come `Fit error` (root mean square, in vol),
    `Quotes used`, `At bound`, standard errors and a `Note`.

    See [Calibration](calibration.md).
    """
    terms = read_terms(model, pairs=pairs).as_dict()
    if "Valuation date" not in terms:
        raise InputError("Valuation date is missing; add the day of the vols to the model.")
    blank = {factor_label(x, i): 0.0 for i in range(_factor_count(terms)) for x in _FITTED}
    start, today = build_model(blank | terms), terms["Valuation date"]
    year = terms.get("Start", today).year
    quotes = read_vols(vols, today)
    fit = fit_vols(quotes.options, quotes.vols, today, start, fixed=terms, season_year=year)
    fitted, error, notes = fit.model, fit.error, _fit_notes(fit)
    if terms.get("Fit") == "exact":
        fitted = with_exact_shape(quotes.options, quotes.vols, today, fitted, year)
        misses = option_vols(fitted, quotes.options, today, year) - quotes.vols
        notes += _exact_notes(fit, quotes.options, misses)
        error, terms["Vol shape"] = float(np.sqrt(np.mean(misses**2))), fitted.vol_shape
    elif error > _POOR_FIT * np.mean(quotes.vols):
        advice = "Factors 2, Fit exact" if len(fitted.factors) == 1 else "Fit exact"
        notes.insert(0, f"The fit is poor; try {advice}, or only the months of the contract.")
    if terms.get("Spikes") == "yes":
        notes.append("Option vols cannot show spikes; SWING_ESTIMATE finds them in history.")
    return model_block(
        parameters(fitted),
        terms,
        {"Fit error": error, "Quotes used": len(quotes.vols)},
        fit.at_bound,
        fit.standard_errors,
        [*quotes.notes, *notes, *_spot_vol_notes(fitted, quotes.vols)],
    )


@worksheet_function(history="Dates and spot prices. Gaps may be uneven.")
def SWING_ESTIMATE(history: object, *pairs: object) -> Table:
    """A one-factor model block estimated from spot history, net of trend and seasons.

    `History from` and `History to` choose the days. Other terms, such as `Valuation date`, are
    repeated in the result, and a `Vol` or `Mean reversion` is held fixed. After the terms come
    `Observations`, `At bound`, standard errors and a `Note`.

    With `Spikes` `yes` it also fits `Spike rate`, `Spike size` and `Spike reversion`, or holds any
    that is given. See [Calibration](calibration.md).
    """
    terms = read_terms(pairs=pairs).as_dict()
    with_spikes = _wants_spikes(terms)
    for label, value in terms.items():
        is_model = read_label(label).factors or (label in _NOT_IN_HISTORY and value)
        if (is_model and label not in _FITTED) or (label, value) in _ONLY_FOR_OPTIONS:
            raise InputError(
                f"SWING_ESTIMATE finds one Vol and one Mean reversion, and cannot allow for "
                f"{label}; leave it out."
            )
    build_model(_STAND_INS | terms)  # checks what is held
    spots = read_history(
        history, terms.get("History from", date.min), terms.get("History to", date.max)
    )
    found: Estimate | SpikeEstimate
    if with_spikes:
        found = estimate_with_spikes(spots.days, spots.prices, terms)
        notes = _spike_notes(found, terms)
    else:
        found = estimate(
            spots.days, spots.prices, vol=terms.get("Vol"), reversion=terms.get("Mean reversion")
        )
        notes = _calm_notes(found)
    if found.values["Vol"] > MAX_VOL:
        raise InputError(
            f"The history gives a Vol of {show(round(found.values['Vol'], 1))}, above the limit of "
            f"{MAX_VOL:g}; look for spikes or prices in other units, or narrow History from and "
            "History to."
        )
    if not found.seasonal:
        notes.insert(0, "Under a year of prices, so seasons were not taken out.")
    return model_block(
        found.values,
        terms,
        {"Observations": len(spots.days)},
        found.bounded,
        found.standard_errors,
        [f"From {spots.days[0]} to {spots.days[-1]}.", *spots.notes, *notes],
    )


def _wants_spikes(terms: Mapping[str, Any]) -> bool:
    """`Spikes`, or else whether a spike term is held."""
    held = [label for label in SPIKE_TERMS if terms.get(label)]
    if held and terms.get("Spikes") == "no":
        raise InputError(f"{held[0]} is given, but Spikes is no; clear one of them.")
    return bool(held) or terms.get("Spikes") == "yes"


def _factor_count(terms: Mapping[str, Any]) -> int:
    """`Factors`, or as many as the terms speak of. A correlation of 0 speaks of none."""
    used = {
        label: max(factors) + 1
        for label in terms
        if (factors := read_label(label).factors) and (len(factors) == 1 or terms[label])
    }
    count: int = terms.get("Factors", min(max(used.values(), default=1), 2))
    for label, needed in used.items():
        if needed > count:
            advice = "set Factors to 2" if needed == 2 else "fit at most two"
            raise InputError(f"{label} needs {needed} factors; clear it, or {advice}.")
    return count


def _fit_notes(fit: VolFit) -> list[str]:
    notes = []
    if fit.correlation_dropped:
        notes.append("These quotes cannot tell the Correlation, so it was held at 0.")
    sizes = parameters(fit.model) | {"Correlation": 1.0}
    if loose := [x for x, error in fit.standard_errors.items() if error > max(sizes[x], 0.05)]:
        notes.append(f"These quotes hardly determine {in_words(loose)}; fix a term in the model.")
    return notes


def _exact_notes(fit: VolFit, options: Sequence[Option], misses: Floats) -> list[str]:
    replaced = ", which replaces the one given," * (fit.model.vol_shape is not None)
    notes = [f"Without this Vol shape{replaced} the fit error is {fit.error:.2%}."]
    if (worst := np.abs(misses).max()) > _EXACT:
        option = options[int(np.argmax(np.abs(misses)))]
        notes.append(
            f"The fit is not exact: it misses the option on {option.start} to {option.end} by "
            f"{worst:.2%}. Quotes on the same days may disagree, or a held term rule one out."
        )
    return notes


def _spot_vol_notes(model: Model, vols: Sequence[float]) -> list[str]:
    loadings = np.array([factor.vol for factor in model.factors])
    spot = math.sqrt(loadings @ model.correlation_matrix @ loadings)
    if isinstance(model.vol_shape, Schedule):
        spot *= max(values_of(model.vol_shape))
    if spot <= _FAR_ABOVE * max(vols):
        return []
    return [f"The spot vol of {spot:.0%} is far above every quote; check it on history."]


def _calm_notes(found: Estimate) -> list[str]:
    if found.spike_share <= _SPIKY:
        return []
    return [
        f"Spikes make up {found.spike_share:.0%} of the variance, and can inflate extrinsic value "
        "several times over; set Spikes to yes."
    ]


def _spike_notes(found: SpikeEstimate, terms: Mapping[str, Any]) -> list[str]:
    if not found.values["Spike rate"] and "Spike rate" not in terms:
        return ["The history shows no clear sign of spikes."]
    errors = found.standard_errors.items()
    loose = [x for x, error in errors if x in SPIKE_TERMS and error > found.values[x] / 2]
    return [f"The history hardly determines {in_words(loose)}; use more of it."] if loose else []
