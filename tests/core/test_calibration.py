"""Option vols against quadrature and simulation, and fits that give back known parameters."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from support.factors import PAPER, pair
from support.vols import TODAY, monthly_options, quadrature_vol
from swingcore import Factor, InputError, Model
from swingcore.calibration import Option, fit_vols, option_vols, parameters

OPTIONS = monthly_options(30)
SHAPE = (1.3, 1.2, 1.1, 0.9, 0.8, 0.8, 0.8, 0.8, 0.9, 1.0, 1.2, 1.3)


def one(vol, reversion, **options):
    return Model((Factor(vol, reversion),), **options)


def two(vol, reversion, vol_2, reversion_2, correlation):
    return pair((vol, reversion), (vol_2, reversion_2), correlation)


def quotes(model, options=OPTIONS):
    return [quadrature_vol(model, option) for option in options]


BLANK_TWO = two(0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    "model",
    [
        one(0.7, 4),
        one(0.4, 0),
        one(0.4, 1e-9),
        one(10, 300),
        one(0.7, 4, vol_shape=SHAPE),
        PAPER,
        replace(PAPER, factors=(Factor(0.3, 0, 0.1), Factor(1, 3, -0.5, 2))),
    ],
)
def test_option_vols_match_quadrature(model):
    options = [*OPTIONS[::7], Option(date(2027, 10, 1), date(2028, 3, 31), date(2027, 9, 26))]
    assert option_vols(model, options, TODAY) == pytest.approx(quotes(model, options), rel=1e-7)


def test_an_option_on_one_day_has_the_spots_own_variance():
    day = TODAY + timedelta(days=365)
    expected = 0.7 * np.sqrt((1 - np.exp(-8)) / 8)
    assert option_vols(one(0.7, 4), [Option(day, day, day)], TODAY) == pytest.approx([expected])


def test_the_vol_prices_an_option_on_the_true_average_of_daily_forwards():
    from scipy.stats import norm

    vol, speed, option = 1.5, 8.0, OPTIONS[5]
    life = (option.expiry - TODAY).days / 365
    lags = (np.arange(30) + (option.start - option.expiry).days) / 365
    deviations = vol * np.exp(-speed * lags) * np.sqrt(-np.expm1(-2 * speed * life) / (2 * speed))
    draws = norm.ppf((np.arange(100_000) + 0.5) / 100_000)[:, None]
    forwards = np.exp(draws * deviations - deviations**2 / 2).mean(axis=1)
    black = 2 * norm.cdf(option_vols(one(vol, speed), [option], TODAY)[0] * life**0.5 / 2) - 1
    assert black == pytest.approx(np.maximum(forwards - 1, 0).mean(), rel=1e-3)


@pytest.mark.parametrize(
    "truth",
    [
        one(0.7, 4),
        one(0.25, 0.1),
        one(6, 60),
        one(0.9, 2, vol_shape=SHAPE),
        PAPER,
        two(0.25, 0.05, 1.5, 15, 0.4),
        two(0.5, 0.8, 0.8, 6, 0),
    ],
)
def test_a_fit_recovers_the_parameters_behind_the_quotes(truth):
    blank = BLANK_TWO if len(truth.factors) == 2 else one(0, 0, vol_shape=truth.vol_shape)
    fit = fit_vols(OPTIONS, quotes(truth), TODAY, blank)
    assert parameters(fit.model) == pytest.approx(parameters(truth), rel=1e-4, abs=1e-5)
    assert fit.error < 1e-7
    assert fit.at_bound == ()


def test_fixed_terms_are_held_and_keep_their_factor():
    start = two(0, 5.4, 0, 0, -0.11)
    fit = fit_vols(OPTIONS, quotes(PAPER), TODAY, start, fixed=["Mean reversion", "Correlation"])
    assert parameters(fit.model) == pytest.approx(parameters(two(1.11, 5.4, 0.36, 0.21, -0.11)))
    assert set(fit.standard_errors) == {"Vol", "Vol 2", "Mean reversion 2"}


def test_with_nothing_free_the_error_is_that_of_the_given_model():
    fit = fit_vols(OPTIONS[:2], [0.43, 0.36], TODAY, one(0.4, 0), fixed=["Vol", "Mean reversion"])
    assert fit.model == one(0.4, 0)
    assert fit.error == pytest.approx(np.sqrt((0.03**2 + 0.04**2) / 2))


def test_vols_that_rise_with_expiry_leave_mean_reversion_at_its_bound():
    fit = fit_vols(OPTIONS[:3], [0.3, 0.4, 0.5], TODAY, one(0, 0))
    assert parameters(fit.model) == pytest.approx({"Vol": 0.4, "Mean reversion": 0})
    assert fit.at_bound == ("Mean reversion",)
    assert fit.standard_errors == pytest.approx({"Vol": 0.1 / np.sqrt(3)})


def test_standard_errors_match_the_scatter_of_fits_to_noisy_quotes():
    rng, clean = np.random.default_rng(1), np.array(quotes(one(0.7, 4)))
    fits = [
        fit_vols(OPTIONS, clean + rng.normal(0, 0.005, 30), TODAY, one(0, 0)) for _ in range(30)
    ]
    for label, truth in parameters(one(0.7, 4)).items():
        scores = [(parameters(f.model)[label] - truth) / f.standard_errors[label] for f in fits]
        assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_a_hump_is_not_fitted_by_two_huge_factors_that_cancel():
    vols = [1.6, 1.55, 1.45, 1.3, 1.3, 1.3, 1.2, 1.2, 1.2, 1.2, 1.2, 1.2, 0.6, 0.55, 0.5, 0.5]
    fit = fit_vols(OPTIONS[:16], vols, TODAY, BLANK_TWO)
    assert fit.correlation_dropped
    assert parameters(fit.model)["Correlation"] == 0
    assert max(factor.vol for factor in fit.model.factors) < 3


@pytest.mark.parametrize(
    ("options", "vols", "model", "message"),
    [
        (OPTIONS[:1], [0.5], one(0, 0), "2 parameters to fit and only 1 live option;"),
        (OPTIONS[:2], [0.5, np.nan], one(0, 0), "one vol, above 0"),
        (OPTIONS[:2], [0.5], one(0, 0), "one vol"),
        ([*OPTIONS[:2], replace(OPTIONS[0], expiry=TODAY)], [0.5] * 3, one(0, 0), "expire after"),
        (OPTIONS, [0.5] * 30, Model((Factor(0, 0),) * 3), "one or two"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(options, vols, model, message):
    with pytest.raises(InputError, match=message):
        fit_vols(options, vols, TODAY, model)
