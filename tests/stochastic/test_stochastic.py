import signal
import subprocess
import sys

import highspy
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

import spanlab
from spanlab import SpanlabWarning
from spanlab import stochastic_spanning_statistic as statistic
from spanlab.replications.arvanitis import MARKET, SIZES, application
from spanlab.stochastic import kernel, steps, subsampling
from spanlab.stochastic.simulate import BENCHMARK, Calibration, simulate
from spanlab.stochastic.solvers import cutting, pruning

quiet = pytest.mark.filterwarnings("ignore::spanlab.SpanlabWarning")


@st.composite
def markets(draw):
    """Small samples, with the awkward features that real ones have."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    returns = rng.normal(0.5, 3, (24, 5)) + 2 * rng.standard_t(3, (24, 1))
    if draw(st.booleans()):
        returns = returns.round()  # Ties, and returns that fall on knots.
    if draw(st.booleans()):
        returns[:, draw(st.integers(0, 4))] = 0.0
    if draw(st.booleans()):
        returns[:, draw(st.integers(1, 4))] = returns[:, 0]
    return returns * draw(st.sampled_from([1.0, 0.01]))


@quiet
@settings(max_examples=60)
@given(markets(), st.integers(1, 4), st.integers(2, 6), st.integers(2, 3))
def test_tuned_statistic_equals_the_literal_one(returns, n_held, n_knots, n_levels):
    grid, knots = steps.utility_grid(n_knots, n_levels), steps.equal_knots(returns, n_knots)
    result = statistic(returns, range(n_held), knots=n_knots, levels=n_levels, spacing="equal")
    literal = steps.spanning_statistic(returns, returns[:, :n_held], grid, knots)
    assert result.statistic == pytest.approx(literal, abs=1e-6 * min(1, np.ptp(returns)))
    weights = -np.diff(result.utility, append=0)
    wider, held = (
        steps.utility(returns @ each, weights, knots).mean()
        for each in (result.weights.to_numpy(), result.benchmark_weights.to_numpy())
    )
    assert wider - held == pytest.approx(result.gain, abs=1e-8)


@quiet
@settings(max_examples=8)
@given(markets(), st.integers(1, 3))
def test_every_window_equals_the_literal_form_though_work_is_carried_over(returns, n_held):
    grid, knots = steps.utility_grid(4, 3), steps.equal_knots(returns, 4)
    literal = [
        steps.spanning_statistic(returns[t : t + 14], returns[t : t + 14, :n_held], grid, knots)
        for t in range(11)
    ]
    result = spanlab.stochastic_spanning_test(
        returns, range(n_held), subsample_sizes=14, knots=4, levels=3, spacing="equal"
    )
    np.testing.assert_allclose(result.draws[14], literal, atol=1e-6)


@quiet
@pytest.mark.slow
def test_the_full_grid_on_real_data_equals_the_literal_form(excess):
    values = excess.tail(40).iloc[:, :6].to_numpy()
    literal = steps.spanning_statistic(
        values, values[:, :3], steps.utility_grid(10, 5), steps.equal_knots(values, 10)
    )
    assert statistic(values, [0, 1, 2]).statistic == pytest.approx(literal, abs=1e-6)


@quiet
def test_draws_do_not_depend_on_workers_stretches_or_memory(excess, monkeypatch):
    def draws(**options):
        return spanlab.stochastic_spanning_test(
            excess.tail(260), ["Durbl", "Manuf", "Other"], subsample_sizes=40, **options
        ).draws[40]

    usual = draws()
    assert len(usual) == 221
    np.testing.assert_allclose(draws(n_jobs=2), usual, atol=1e-7)
    np.testing.assert_allclose(draws(step=7), usual[::7], atol=1e-7)
    monkeypatch.setattr(subsampling, "STRETCH", 1)
    monkeypatch.setattr(pruning, "REMEMBERED", 1)
    np.testing.assert_allclose(draws(), usual, atol=1e-7)


@quiet
@settings(max_examples=20)
@given(markets(), st.integers(1, 3))
def test_mean_variance_equals_a_general_optimiser(returns, n_held):
    unit = np.ptp(returns)
    scaled = (returns - returns.min()) / unit

    def best(values, slope):
        n = values.shape[1]
        budget = {"type": "eq", "fun": lambda w: w.sum() - 1}
        return (
            -optimize.minimize(
                lambda w: -100 * steps.quadratic_utility(values @ w, slope, 0, 1).mean(),
                np.full(n, 1 / n),
                bounds=[(0, 1)] * n,
                constraints=budget,
                tol=1e-13,
            ).fun
            / 100
        )

    expected = unit * max(
        best(scaled, slope) - best(scaled[:, :n_held], slope) for slope in (0, 0.5, 1)
    )
    assert statistic(
        returns, range(n_held), criterion="mean-variance", knots=3
    ).gain == pytest.approx(expected, abs=1e-6 * unit)


@quiet
@settings(max_examples=30)
@given(markets())
def test_cutting_planes_equal_the_literal_program(returns):
    target = returns[:, :2].mean(axis=1)
    low, high = np.sort(target)[[len(target) // 5, -1]]
    thresholds = np.union1d(target[target >= low], np.linspace(low, high, 9))
    result = spanlab.stochastic_efficiency_test(returns, {0: 0.5, 1: 0.5}, subsample_sizes=20)
    assert result.gain == pytest.approx(
        steps.dominance_margin(returns, target, thresholds).value,
        abs=1e-6 * min(1, np.ptp(returns)),
    )


def test_shortfall_is_its_definition(rng):
    outcomes, thresholds = rng.normal(size=30), rng.normal(size=9)
    np.testing.assert_allclose(
        steps.shortfall(outcomes, thresholds),
        np.maximum(thresholds[:, None] - outcomes, 0).mean(axis=1),
    )


def test_sampling_equals_its_literal_form_and_says_that_it_is_a_bound(rng):
    returns = rng.normal([0, 0, 0.5], [1, 2, 2], (20, 3))
    in_order = returns[:, returns[0].argsort()]
    targets = in_order @ cutting.sobol_portfolios(8, 3, np.random.default_rng(0)).T
    margins = [
        steps.dominance_margin(
            returns[:, :2], each, steps.checkpoints(each, returns.min(), returns.max())
        ).value
        for each in targets.T
    ]
    result = statistic(returns, [0, 1], strategy="sampling", n_portfolios=8, rng=0)
    assert result.statistic == pytest.approx(-np.sqrt(20) * min(margins), abs=1e-6)
    assert result.statistic > 0
    assert "lower bound" in result.notes[0]


@quiet
def test_the_correction_is_a_regression_on_one_over_b(excess):
    result = spanlab.stochastic_spanning_test(
        excess.tail(120), ["Durbl"], significance=0.1, calibration="paper"
    )
    raw = [np.quantile(each, 0.9, method="inverted_cdf") for each in result.draws.values()]
    line = np.polyfit(1 / np.array(result.subsample_sizes), raw, 1)
    assert result.quantiles.loc[0.9].tolist() == pytest.approx([*raw, np.polyval(line, 1 / 120)])


@pytest.mark.parametrize(
    ("early", "value", "quantiles", "efficiency"),
    [
        (True, 4.536382, [4.225, 4.101, 4.183], 0.122),
        (False, 4.371055, [4.198, 4.090, 4.234], 0.110),
    ],
)
def test_checked_values_of_the_whole_application(
    request, vintage, early, value, quantiles, efficiency
):
    returns = application(request.getfixturevalue("early_vintage") if early else None)
    vintage(returns, "201601 and 201807" if early else "202512 and 202510")
    with pytest.warns(SpanlabWarning, match="raw quantiles.*opposite verdict"):
        result = spanlab.stochastic_spanning_test(returns, BENCHMARK, subsample_sizes=SIZES)
    assert result.statistic == pytest.approx(value, abs=1e-6)
    assert result.quantiles["corrected"].tolist() == pytest.approx(quantiles, abs=1e-3)
    assert result.reject
    market = spanlab.stochastic_efficiency_test(
        returns, MARKET, support=(-25.15, 42.07), subsample_sizes=SIZES, step=5
    )
    assert market.statistic == pytest.approx(efficiency, abs=1e-3)
    assert not market.reject


@quiet
def test_checked_values_of_efficiency_and_mean_variance(early_vintage, vintage):
    returns = vintage(application(early_vintage), "201601 and 201807")
    market = spanlab.stochastic_efficiency_test(
        returns, MARKET, subsample_sizes=SIZES, significance=0.1
    )
    assert market.statistic == pytest.approx(0.163, abs=1e-3)
    assert market.quantiles.loc[0.9, "corrected"] == pytest.approx(
        0.45, abs=0.05
    )  # Checked as "about".
    quadratic = spanlab.stochastic_spanning_test(
        returns, BENCHMARK, subsample_sizes=SIZES, criterion="mean-variance", significance=0.1
    )
    assert quadratic.statistic == pytest.approx(1.82, abs=0.005)
    assert (
        quadratic.critical_value
        < quadratic.statistic
        < 2.1
        < quadratic.quantiles.loc[0.9, list(SIZES)].min()
    )


def test_a_table_of_weights_equals_its_portfolios_added_as_columns(excess):
    table = pd.DataFrame({"Durbl": [0.5, 0.0], "Other": [0.5, 0.2], "Manuf": [0.0, 0.8]})
    added = excess.join((excess[table.columns] @ table.T).add_prefix("mix "))
    assert statistic(excess, table).statistic == pytest.approx(
        statistic(added, ["mix 0", "mix 1"]).statistic
    )


@pytest.mark.parametrize("criterion", steps.CRITERIA)
def test_a_benchmark_of_every_asset_gives_zero(excess, criterion):
    result = spanlab.stochastic_spanning_test(excess.tail(100), excess.columns, criterion=criterion)
    assert (result.statistic, result.reject) == (0, False)


@pytest.mark.parametrize(
    ("benchmark", "message"),
    [
        ({"NoDur": 1.5, "Durbl": -0.5}, "negative weight, -0.5 on 'Durbl'"),
        (pd.DataFrame({"NoDur": [1, 0.9]}), "Row '1'.*sum to 0.9"),
        ([], "empty"),
    ],
)
def test_a_bad_benchmark_is_named(excess, benchmark, message):
    with pytest.raises(ValueError, match=message):
        statistic(excess, benchmark)


@pytest.mark.filterwarnings("ignore:.*verdict")
def test_a_narrow_range_of_sizes_warns(excess):
    with pytest.warns(SpanlabWarning, match="narrow range, 50 to 75"):
        spanlab.stochastic_spanning_test(excess.tail(100), ["Durbl"], subsample_sizes=[50, 75])


def test_a_failed_program_is_an_error(excess, monkeypatch):
    monkeypatch.setattr(kernel, "available", lambda: False)
    monkeypatch.setattr(
        highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kIterationLimit
    )
    with pytest.raises(RuntimeError, match="linear program failed"):
        statistic(excess, ["Durbl"])


def test_the_design_puts_the_means_where_the_paper_does():
    fitted = Calibration(
        0.5, np.array([[4.0, 3.2, 4.8], [3.2, 4, 4], [4.8, 4, 7]])
    )  # Betas 0.8 and 1.2.
    for spanning, means in [(True, [0, 1, 0.4, 0.6]), (False, [0, 1, 0, 1])]:
        np.testing.assert_allclose(
            simulate(400_000, fitted, spanning=spanning, rng=0).mean(), means, atol=0.02
        )


LONG_RUN = """
import signal, threading, os, spanlab
signal.signal(signal.SIGINT, signal.default_int_handler)
data = spanlab.datasets.sample("portfolios")
# Finish the imports first. Python exits with the signal's code if Ctrl-C passed through an exec.
spanlab.stochastic_spanning_test(data, ["Durbl"], step=10)
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    spanlab.stochastic_spanning_test(data, ["Durbl"], subsample_sizes=range(50, 400), n_jobs={})
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Needs POSIX signals.")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_long_run_cleanly(n_jobs):
    done = subprocess.run(
        [sys.executable, "-c", LONG_RUN.format(n_jobs)], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.returncode) == ("stopped\n", 0)
    assert "Traceback" not in done.stderr
