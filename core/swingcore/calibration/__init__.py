"""Finds a model's parameters from option vols or from spot history."""

from swingcore.calibration.exact_fit import with_exact_shape
from swingcore.calibration.fitting import VolFit, fit_vols, parameters
from swingcore.calibration.history import Estimate, estimate
from swingcore.calibration.options import Option, option_vols
from swingcore.calibration.roots import Roots, find_roots
from swingcore.calibration.spike_history import SPIKE_TERMS, SpikeEstimate, estimate_with_spikes

__all__ = [
    "SPIKE_TERMS",
    "Estimate",
    "Option",
    "Roots",
    "SpikeEstimate",
    "VolFit",
    "estimate",
    "estimate_with_spikes",
    "find_roots",
    "fit_vols",
    "option_vols",
    "parameters",
    "with_exact_shape",
]
