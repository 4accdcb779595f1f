"""The names that `swingcore` exports."""

from swingcore.deal.making import payment_dates
from swingcore.errors import InputError, require_finite, show
from swingcore.plan.sharing import SharedPasses
from swingcore.problem.contracts import PeriodLimit, Swing
from swingcore.problem.delivery import MAX_DAYS, MAX_YEARS, Expired
from swingcore.problem.indexation import Fixing, Index
from swingcore.problem.market import Market, ZeroCurve
from swingcore.problem.model import MAX_VOL, Factor, Model, correlation_label, factor_label
from swingcore.problem.problem import Contract, Problem
from swingcore.problem.schedule import Schedule, day_range, values_of
from swingcore.problem.settings import DEFAULT_SEED, Settings
from swingcore.problem.storage import Ratchet, Storage
from swingcore.problem.trading import Trading
from swingcore.process.structure import state_count
from swingcore.results.convergence import Refinement, study_convergence
from swingcore.results.decision import Decision, Rule
from swingcore.results.decomposition import Decomposition, decompose
from swingcore.results.deltas import Deltas, daily_deltas
from swingcore.results.expected_strikes import ExpectedStrike, expected_strikes
from swingcore.results.fair_strike import fair_strike
from swingcore.results.greeks import Greeks, Summary, greeks, summarize
from swingcore.results.limit_slopes import Slope
from swingcore.results.nominations import nominate
from swingcore.results.price import check, price, tree_key
from swingcore.results.profile import Profile, daily_profile
from swingcore.results.surface import price_surface
from swingcore.results.triggers import triggers
from swingcore.results.warnings import warnings_of
from swingcore.runtime.cancelling import Cancelled, cancel_when, checkpoint
from swingcore.runtime.compile_events import watch_compiler
from swingcore.runtime.progress import COMPILING, listening
from swingcore.runtime.threads import core_count, parallel_map
from swingcore.runtime.warm_up import warm_up
from swingcore.simulation.validation import PERCENTILES, Validation, validate
from swingcore.strategies.backtest import Backtest, backtest
from swingcore.strategies.comparison import Spread, compare_strategies
from swingcore.trees.quantizer import Quantizer
from swingcore.trees.voronoi.lloyd import optimal_quantizer
from swingcore.volume.years import anniversaries

watch_compiler()

__all__ = [
    "COMPILING",
    "DEFAULT_SEED",
    "MAX_DAYS",
    "MAX_VOL",
    "MAX_YEARS",
    "PERCENTILES",
    "Backtest",
    "Cancelled",
    "Contract",
    "Decision",
    "Decomposition",
    "Deltas",
    "ExpectedStrike",
    "Expired",
    "Factor",
    "Fixing",
    "Greeks",
    "Index",
    "InputError",
    "Market",
    "Model",
    "PeriodLimit",
    "Problem",
    "Profile",
    "Quantizer",
    "Ratchet",
    "Refinement",
    "Rule",
    "Schedule",
    "Settings",
    "SharedPasses",
    "Slope",
    "Spread",
    "Storage",
    "Summary",
    "Swing",
    "Trading",
    "Validation",
    "ZeroCurve",
    "anniversaries",
    "backtest",
    "cancel_when",
    "check",
    "checkpoint",
    "compare_strategies",
    "core_count",
    "correlation_label",
    "daily_deltas",
    "daily_profile",
    "day_range",
    "decompose",
    "expected_strikes",
    "factor_label",
    "fair_strike",
    "greeks",
    "listening",
    "nominate",
    "optimal_quantizer",
    "parallel_map",
    "payment_dates",
    "price",
    "price_surface",
    "require_finite",
    "show",
    "state_count",
    "study_convergence",
    "summarize",
    "tree_key",
    "triggers",
    "validate",
    "values_of",
    "warm_up",
    "warnings_of",
]
