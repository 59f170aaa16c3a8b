import numpy as np
import pytest
from scipy import optimize

from sdh_plugin.core.rivers.course import Course
from sdh_plugin.core.rivers.long_profile import graded, outlet_slope

X = np.arange(0.0, 3000, 5)
NOISE = np.random.default_rng(0).normal(0, 0.03, len(X))


def test_the_graded_bed_is_as_near_as_linear_programming_gets():
    bed = np.random.default_rng(1).normal(0, 1, 40) - 0.1 * np.arange(40)
    one = np.eye(40)
    limits = np.block([[one, -one], [-one, -one], [np.diff(one, axis=0), np.zeros((39, 40))]])
    best = optimize.linprog(np.repeat([0, 1], 40), limits, np.r_[bed, -bed, np.zeros(39)], bounds=(None, None))
    assert (np.diff(graded(bed)) <= 0).all()
    assert np.abs(graded(bed) - bed).sum() == pytest.approx(best.fun)


@pytest.mark.parametrize(
    ("bed", "slope"),
    [
        pytest.param(-0.0005 * X - 3 * (X > 2700), 0.0005, id="a weir"),
        pytest.param(-0.0005 * X - 3 * (X > 2960), 0.0005, id="a weir at the outlet"),
        pytest.param(-0.001 * X - 1.5 * (X > 2500) - 1.5 * (X > 2850) + NOISE, 0.001, id="two weirs, rough"),
        pytest.param(-0.0005 * X - 0.01 * np.minimum(X, 2600), 0.0005, id="flatter at the end"),
        pytest.param(-0.001 * X - 0.004 * np.maximum(X, 2500), 0.005, id="steeper at the end"),
        pytest.param(np.round(-0.003 * X), 0.003, id="whole metres"),
        pytest.param(-0.002 * X - np.sin(X / 60) ** 4, 0.002, id="pools"),
        pytest.param(-0.001 * X + 4 * (np.abs(X - 2900) < 10), 0.001, id="a deck"),
    ],
)
def test_the_outlet_has_the_slope_of_its_own_stretch(bed, slope):
    assert outlet_slope(Course(np.c_[X, 0 * X], bed), 30).slope == pytest.approx(slope, rel=0.15)


def test_a_level_bed_has_no_slope():
    assert outlet_slope(Course(np.c_[X, 0 * X], NOISE), 30).slope is None
