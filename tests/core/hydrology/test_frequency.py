import numpy as np
import pandas as pd
import pymannkendall
import pytest
from lmoments3 import distr, lmom_ratios
from scipy import stats

from sdh_plugin.core.hydrology.frequency import hypotheses
from sdh_plugin.core.hydrology.frequency.distributions import Distribution
from sdh_plugin.core.hydrology.frequency.estimators import Method, fit
from sdh_plugin.core.hydrology.frequency.floods import annual_maxima, over_threshold
from sdh_plugin.core.hydrology.frequency.lmoments import sample_lmoments
from sdh_plugin.core.hydrology.frequency.models import akaike_weights, fit_models
from sdh_plugin.core.records.record import YEAR, Record
from sdh_plugin.core.runtime.errors import InputError
from sdh_plugin.core.runtime.feedback import Feedback
from sdh_plugin.core.settings.kinds import WrongValueError
from validation import hydrology
from validation.hydrology import ORACLES, analysed, listed
from validation.kit import run, write_table

PERIODS = np.array([2, 10, 100, 500])
CFS = 0.028316846592


def synthetic(tail, count=60):
    return 300 + 60 * np.expm1(tail * np.random.default_rng(3).gumbel(size=count)) / tail


@pytest.mark.parametrize("name", ORACLES)
@pytest.mark.parametrize("tail", [-0.2, 0.1, 0.4])
def test_fits_and_criteria_agree_with_lmoments3(name, tail):
    sample, logged = synthetic(tail), name in ("ln2", "lp3")
    values = np.log(sample) if logged else sample
    parameters = ORACLES[name].lmom_fit(values)
    oracle, model = ORACLES[name](**parameters), fit_models(listed(sample), Method())[name]
    expected = oracle.ppf(1 - 1 / PERIODS)
    np.testing.assert_allclose(
        model.distribution.quantile(PERIODS), np.exp(expected) if logged else expected, rtol=1e-4
    )
    # The density from differences of the oracle's own distribution function.
    with np.errstate(all="ignore"):
        density = (oracle.cdf(values + 1e-5) - oracle.cdf(values - 1e-5)) / 2e-5 / (sample if logged else 1)
        deviance, count = -2 * np.log(np.nan_to_num(density)).sum(), len(parameters)
    criteria = [deviance + 2 * count * 60 / (59 - count), deviance + count * np.log(60)]
    assert [model.aicc, model.bic] == pytest.approx(criteria, abs=0.05)


def test_lmoments_of_samples_and_of_families():
    assert sample_lmoments(synthetic(0.2)) == pytest.approx(lmom_ratios(synthetic(0.2), 4))
    assert Distribution("gev", 0, 1, -0.3).moment_ratios() == pytest.approx(
        distr.gev.lmom_ratios(-0.3, nmom=4)[2:], abs=1e-5
    )
    assert Distribution("glo", 0, 1, -0.3).moment_ratios() == pytest.approx([0.3, (1 + 5 * 0.09) / 6], abs=1e-5)


def test_aurelis_quantiles_and_weights():
    quantiles = Distribution("glo", 665.3, 180.0, -0.320).quantile([2, 5, 10, 20, 50, 100, 200, 500])
    np.testing.assert_allclose(quantiles, [665, 979, 1239, 1546, 2057, 2550, 3163, 4210], rtol=1e-3)
    # Table 1, whose differences are rounded to 0.1.
    assert akaike_weights([8.3, 6.2, 0, 1.3, 1.5, np.inf]) == pytest.approx(
        [0.008, 0.022, 0.486, 0.252, 0.233, 0], abs=0.004
    )


def test_moments_and_a_regional_skewness():
    sample = synthetic(0.2)
    gumbel = fit("gumbel", sample, Method(moments=True))
    assert stats.gumbel_r(gumbel.location, gumbel.scale).stats() == pytest.approx((sample.mean(), sample.var(ddof=1)))
    logs = np.log(sample)
    for name, skew in (("ln2", 0), ("lp3", stats.skew(logs, bias=False))):
        expected = np.exp(stats.pearson3(skew, logs.mean(), logs.std(ddof=1)).ppf(1 - 1 / PERIODS))
        np.testing.assert_allclose(fit(name, sample, Method(moments=True)).quantile(PERIODS), expected)
    regional = analysed(sample, regional_skewness=0.253)[0].distribution
    expected = distr.gev.lmom_fit(lmom_ratios=[*lmom_ratios(sample, 2), 0.253])
    assert [regional.shape, regional.location, regional.scale] == pytest.approx(list(expected.values()), rel=1e-4)


def test_fishkill_creek(data, tmp_path):
    keys = {"record": "annual_maxima/B17B_example1_Fishkill.csv", "fitting": "moments", "return_periods": [100]}
    own = run(tmp_path, "frequency", data, **keys, distribution="lp3").summary
    location, scale, shape = own["parameters"].values()
    assert own["years"] == 24
    assert [(location - np.log(CFS)) / np.log(10), scale / np.log(10)] == pytest.approx([3.3684, 0.2456], abs=1e-4)
    assert shape == pytest.approx(0.730, abs=1e-3)
    given = run(tmp_path, "frequency", data, **keys, log_skew=0.7).summary
    assert given["peaks_m3s"]["100"] / CFS == pytest.approx(11_500, abs=50)


@pytest.mark.slow
def test_every_feh_site(data, tmp_path):
    assert [check for check in hydrology.feh_fits(tmp_path) if not check.passed] == []


@pytest.mark.slow
def test_a_sample_of_feh_sites_warns_of_every_absurd_quantile(data, tmp_path):
    assert [check for check in hydrology.feh_warnings(tmp_path, every=25) if not check.passed] == []


def test_intervals_of_a_two_parameter_fit_are_near_the_exact_ones():
    """For the logarithms of a lognormal sample, the exact interval follows from the noncentral t."""
    sample, z = np.exp(np.random.default_rng(1).normal(5, 0.3, 60)), stats.norm.ppf(0.99)
    analysis = analysed(sample, distribution="ln2", fitting="moments", return_periods=(100.0,))[0]
    factors = stats.nct.ppf([0.1, 0.9], 59, z * np.sqrt(60)) / np.sqrt(60)
    exact = np.exp(np.log(sample).mean() + factors * np.log(sample).std(ddof=1))
    assert [analysis.lower[100], analysis.upper[100]] == pytest.approx(exact, rel=0.015)
    same, other = (analysed(sample, seed=seed)[0].upper for seed in (1, 2))
    assert analysed(sample)[0].upper == same != other


def test_trend_and_change():
    sample = np.round(synthetic(0.1, 40), -1) + 150 * (np.arange(40) >= 25)
    oracle = pymannkendall.original_test(sample)
    assert hypotheses.mann_kendall(sample) == pytest.approx((oracle.z, oracle.p))
    # Pettitt's U is twice the Mann-Whitney U about its mean.
    sums = [
        abs(2 * stats.mannwhitneyu(sample[:cut], sample[cut:]).statistic - cut * (40 - cut)) for cut in range(1, 40)
    ]
    verdict, first = hypotheses.pettitt(sample)
    assert (verdict.statistic, first) == (max(sums), np.argmax(sums) + 1)
    warnings = " ".join(analysed(sample)[1])
    assert "rise over the years (Mann-Kendall" in warnings
    assert "Pettitt" in warnings


def test_hoskings_test_rejects_a_true_gumbel_one_time_in_twenty():
    samples = np.random.default_rng(1).gumbel(size=(2000, 50))
    rejected = [hypotheses.gumbel_shape(fit("gev", sample).shape, 50).significant for sample in samples]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.015)


def test_auto_passes_over_a_fit_that_rules_out_a_peak():
    sample = np.r_[100 - np.random.default_rng(2).exponential(12, 30), 112]
    analysis, _ = analysed(sample)
    assert analysis.models["gev"].aicc == np.inf
    assert analysis.distribution.upper_bound > 112
    assert "rules out an observed peak" in " ".join(analysed(sample, distribution="gev")[1])


def floods_at(peaks_by_hour, years):
    """A synthetic hourly record of 1 m3/s from 1970, with floods that rise for 10 h and fall for 30 h."""
    hours = np.arange(years * 8766.0)
    flows = np.ones(len(hours))
    for hour, peak in peaks_by_hour.items():
        near = slice(max(hour - 10, 0), hour + 30)
        flows[near] = np.maximum(flows[near], np.interp(hours[near] - hour, [-10, 0, 30], [1, peak, 1]))
    return Record("synthetic", 3600 * hours, flows)


@pytest.mark.parametrize(("hour", "expected"), [(2 * 8760 - 3, [50, 900, 52]), (2 * 8760 + 2, [50, 51, 900])])
def test_a_flood_across_the_new_year_counts_once(hour, expected):
    record = floods_at({**{4000 + 8766 * year: 50 + year for year in range(6)}, hour: 900}, 6)
    assert list(annual_maxima(record, 1, Feedback()).peaks[:3]) == expected


def test_peaks_over_a_threshold_are_independent_and_give_the_poisson_pareto_quantiles():
    peaks = 100 + stats.genpareto(0.15, scale=40).rvs(60, random_state=1)
    floods = dict(zip(range(1000, 175_000, 2900), peaks))
    floods.update({hour + 8: 0.9 * peak for hour, peak in floods.items()})  # shoulders, which are no floods
    found = over_threshold(floods_at(floods, 20), 1, 100, 3, None, Feedback())
    np.testing.assert_allclose(found.peaks, peaks)
    mean, scale = lmom_ratios(peaks - 100, 2)
    k, rate = mean / scale - 2, 60 / (20 * 8766 * 3600 / YEAR)
    pareto = stats.genpareto(-k, 100, (1 + k) * mean)
    model = fit_models(found, Method())["gev"]
    np.testing.assert_allclose(
        model.distribution.quantile(PERIODS), pareto.isf(-np.log(1 - 1 / PERIODS) / rate), rtol=1e-6
    )
    assert model.log_likelihood == pytest.approx(pareto.logpdf(peaks).sum())
    assert len(over_threshold(floods_at(floods, 20), 1, None, 2, None, Feedback()).peaks) == 40


def test_the_job_on_annual_maxima(tmp_path):
    sample = synthetic(0.1, 30)
    write_table(tmp_path / "am.csv", year=[f"{y}/{y % 100 + 1}" for y in range(1960, 1990)], peak_m3s=sample)
    result = run(tmp_path, "frequency", record="am.csv", distribution="glo", return_periods=[100])
    written = pd.read_csv(result.folder / "quantiles.csv").iloc[0]
    assert written.lower_m3s < written.peak_m3s < written.upper_m3s
    assert written.peak_m3s == pytest.approx(distr.glo(**distr.glo.lmom_fit(sample)).ppf(0.99), rel=1e-6)
    assert list(pd.read_csv(result.folder / "floods.csv").year) == list(range(1961, 1991))
    with pytest.raises(InputError, match='as "peaks"'):
        run(tmp_path, "hydrographs", record="am.csv")


@pytest.mark.parametrize(
    "keys",
    [
        {"fitting": "moments", "distribution": "gev"},
        {"sample": "threshold", "distribution": "lp3"},
        {"threshold_m3s": 5},
        {"regional_skewness": 0.2, "distribution": "gumbel"},
        {"unit": "cm"},
    ],
)
def test_keys_that_do_not_go_together(record, tmp_path, keys):
    with pytest.raises(WrongValueError, match=next(iter(keys)).replace("fitting", "moments")):
        run(tmp_path, "frequency", record=record, **keys)
