"""Frames that would give a wrong verdict in silence, and their innocent neighbours."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import spanlab
from spanlab import SpanlabWarning
from spanlab.core.checks import inputs


@pytest.fixture
def returns(excess):
    return excess.loc["2005":"2009"].iloc[:, :3]


def check(frame, **options):
    return inputs.checked({"returns": frame}, **options)[0]


@pytest.mark.parametrize("zone", ["Europe/Paris", "Asia/Tokyo", "America/New_York", "UTC"])
@pytest.mark.parametrize("how", ["start", "end"])
def test_a_date_is_the_local_date_as_written(returns, zone, how):
    local = returns.set_axis(returns.index.to_timestamp(how=how).normalize().tz_localize(zone))
    from_file = pd.read_csv(io.StringIO(local.to_csv()), index_col=0)
    objects = local.set_axis(
        pd.Index(map(datetime.datetime.fromisoformat, from_file.index), object)
    )
    for frame in (local, from_file, objects):
        assert check(frame).index.equals(returns.index)


@pytest.mark.parametrize("frequency", ["MS", "B"])
def test_local_midnights_in_utc_are_put_right_with_a_word(returns, frequency):
    days = pd.date_range("2005-02-01", periods=60, freq=frequency)
    stamps = days.tz_localize("Europe/Paris").tz_convert("UTC")
    with pytest.warns(SpanlabWarning, match="local midnights"):
        found = check(returns.set_axis(stamps))
    assert found.index.equals(check(returns.set_axis(days)).index)


@pytest.mark.parametrize("frequency", ["BME", "B"])
def test_a_close_in_utc_is_no_midnight(returns, frequency):
    days = pd.date_range("2005-01-31", periods=60, freq=frequency)
    closes = (days + pd.Timedelta(hours=21)).tz_localize("UTC")
    assert check(returns.set_axis(closes)).index.equals(check(returns.set_axis(days)).index)


@pytest.mark.parametrize(
    ("value", "scale"),
    [(-99.99, 1), (-999, 1), (-130, 1), (-66, 1), (-77, 0.01), (-55, 0.01), (-1.4, 0.01)],
)
@pytest.mark.filterwarnings("ignore:.*look like decimals")
def test_a_code_or_an_impossible_loss_is_named_with_its_date(returns, value, scale):
    frame = (returns * scale).astype("float32")
    frame.iloc[14, 1] = np.float32(value)
    with pytest.warns(SpanlabWarning, match=f"'Durbl' is {value} at 2006-03"):
        check(frame)


def test_a_history_filled_with_zeros_is_named(returns):
    returns.loc[:"2006-06", "Manuf"] = 0
    with pytest.warns(SpanlabWarning, match="'Manuf' is exactly zero for 18 periods from 2005-01"):
        check(returns)


@pytest.mark.parametrize("name", ["RF", "rf ", "R_F", "Cash"])
def test_a_riskless_rate_is_named_except_where_a_bill_belongs(returns, name):
    frame = returns.assign(**{name: spanlab.datasets.sample()["RF"]})
    with pytest.warns(SpanlabWarning, match=f"'{name}' looks like a riskless rate"):
        spanlab.minimum_spanning_set(frame, rng=0, n_boot=99)
    spanlab.stochastic_spanning_statistic(frame, ["NoDur"])


def test_innocent_data_get_no_warning(returns, rng):
    everything = spanlab.datasets.sample()
    check(returns.rename(columns={"Durbl": "RF"}))  # A bank's ticker.
    for scale in (0.01, 1, 100):
        check(everything * scale, bills=True)
    check(everything.loc["2009":"2015"], bills=True)
    for _ in range(50):
        check(5 * rng.standard_t(2, (120, 10)))
        check(rng.choice([-1.0, 0, 0, 0, 1], (200, 3)))


def test_a_long_table_is_told_to_pivot_and_never_to_drop(returns):
    long = returns.to_timestamp().reset_index().melt("date", var_name="id")
    numeric = long.assign(id=pd.factorize(long["id"])[0])
    for frame in (
        long,
        long.set_index("date"),
        numeric.set_index("date"),
        numeric.assign(date=long["date"].dt.strftime("%Y%m").astype(int)),
        long.set_index(["date", "id"]),
    ):
        with pytest.raises(ValueError, match="long table.*(pivot|unstack)"):
            check(frame)


def test_dates_that_are_numbers_are_no_asset(returns):
    frame = returns.reset_index().assign(date=returns.index.strftime("%Y%m").astype(float))
    with pytest.raises(TypeError, match="'date' of returns holds dates"):
        check(frame)


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
@pytest.mark.parametrize("kind", ["date", "zoned", "text", "number"])
def test_a_foreign_table_keeps_its_names_and_dates(returns, factors, library, kind):
    pytest.importorskip("pyarrow")
    module, days = pytest.importorskip(library), returns.index.to_timestamp()
    when = {
        "date": days.date,
        "zoned": days.tz_localize("Asia/Tokyo"),
        "text": days.strftime("%Y-%m-%d"),
        "number": days.strftime("%Y%m").astype(int),
    }[kind]
    plain = returns.assign(when=when).reset_index(drop=True)
    table = module.from_pandas(plain) if library == "polars" else module.table(plain)
    found, expected = (spanlab.grs_test(each, factors) for each in (table, returns))
    pd.testing.assert_frame_equal(found.summary(), expected.summary())


def test_weeks_dated_on_mondays_and_on_fridays_are_aligned(returns):
    mondays = pd.date_range("2020-01-06", periods=60, freq="W-MON")
    fridays = (mondays + pd.Timedelta(days=4)).where(np.arange(60) != 13, "2020-04-09")
    left, right = returns.set_axis(mondays), returns.set_axis(fridays)
    with pytest.warns(SpanlabWarning, match="Mondays and b on Fridays.*aligned by week"):
        a, b = inputs.aligned({"a": left.iloc[2:], "b": right.iloc[:-3]})
    pd.testing.assert_frame_equal(a, b, check_freq=False)
    assert len(a) == 55
    sundays = returns.set_axis(mondays + pd.Timedelta(days=6))
    assert len(inputs.aligned({"a": sundays, "b": right})[0]) == 60
