"""Finds the regions of names without labels, from which surnames go with which given names.

It is a mixture model: a person is from one region, and takes a surname and a given name from that
region's lists. Expectation-maximisation fits the lists to the distinct names that were seen.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from streamad.model.names import REGION_STEPS

REGIONS = 16
_ROUNDS = 60


def fit_regions(pairs: NDArray[np.intp], keys: int) -> NDArray[np.uint8]:
    """Each key's share in each region. ``pairs`` has the numbers of a surname and a given name."""
    random = np.random.default_rng(0)
    person = np.repeat(np.arange(len(pairs)), 2)
    has = csr_array((np.ones(len(person), np.float32), (pairs.ravel(), person)), (keys, len(pairs)))
    # A part that was seen once fits any region perfectly, so only the others decide.
    telling = (np.bincount(pairs.ravel(), minlength=keys) > 1)[:, None]
    region_of_person = random.dirichlet(np.ones(REGIONS), len(pairs)).astype(np.float32)
    for _ in range(_ROUNDS):
        bearers, sizes = has @ region_of_person, region_of_person.sum(axis=0) + 1
        lift = np.where(telling, (bearers + 0.01) / sizes, np.float32(1))
        region_of_person = lift[pairs[:, 0]] * lift[pairs[:, 1]] * sizes
        region_of_person /= region_of_person.sum(axis=1, keepdims=True)
    bearers = has @ region_of_person
    shares = bearers / np.maximum(bearers.sum(axis=1, keepdims=True), 1e-9)
    steps: NDArray[np.uint8] = np.rint(shares * REGION_STEPS).astype(np.uint8)
    return steps
