"""Filters as a user would write them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

import ionofilter


def _weighted(smooth, raw, least):
    known = np.isfinite(raw)
    weight = smooth(known * 1.0)
    return np.where(weight > least, smooth(np.where(known, raw, 0)) / weight, np.nan)


def gaussian(raw, *, sigma=20.0, least=0.2, clip=None):
    def smooth(values):
        return gaussian_filter1d(values, sigma, mode="constant")

    if clip is not None:
        raw = np.where(abs(raw - _weighted(smooth, raw, least)) < clip, raw, np.nan)
    return _weighted(smooth, raw, least)


def boxcar(raw, *, width=41):
    return _weighted(lambda values: uniform_filter1d(values, width, mode="constant"), raw, 0.2)


def same(raw):
    return raw


def ours(raw, time, latitude, longitude, *, scheme="operational"):
    parameters = ionofilter.preset("jason3").replace(scheme=scheme)
    places = {"latitude": latitude, "longitude": longitude}
    return ionofilter.filter_arrays(time, raw, parameters, **places).filtered


def choosy(raw, time, latitude, longitude, *, below=0.0):
    """The agency's values, but for those where the ionosphere is quiet."""
    values = ours(raw, time, latitude, longitude)
    return np.where(abs(values) < below, np.nan, values)
