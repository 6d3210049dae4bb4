import numpy as np
import pandas as pd
import pytest

from fleetsweep.config.schema import FORECASTERS, Forecast
from fleetsweep.errors import StudyError
from fleetsweep.files.remarks import Remarks
from fleetsweep.forecasts.real import real_forecast
from fleetsweep.study.prepare import prepare_study
from town import NAMES, town_config, town_trips


@pytest.fixture
def study(tmp_path):
    return prepare_study(town_config(tmp_path, demand={"scale": 0.5}, study={"start": "2024-03-09", "hours": 36}))


def forecast(given, study):
    return real_forecast(Forecast.model_validate(given), study, Remarks())


def test_built_in_forecasts_agree_with_pandas(study):
    trips = town_trips().query("origin == 'East' and destination == 'Centre'").set_index("hour").trips / 2
    hours, history = pd.DatetimeIndex(study.study_hours.astype("datetime64[us]")), trips[:"2024-03-08"]
    means = history.groupby([history.index.day_of_week > 4, history.index.hour]).mean()
    expected = {
        "previous_hour": trips.reindex(hours - pd.Timedelta(hours=1), fill_value=0),
        "last_week": trips[hours - pd.Timedelta(days=7)],
        "history_mean": [means[hour.day_of_week > 4, hour.hour] for hour in hours],
    }
    for name in FORECASTERS:
        np.testing.assert_allclose(forecast(name, study)[:, NAMES.index("East"), 0], expected[name])


@pytest.mark.parametrize("name", FORECASTERS)
def test_later_data_changes_no_built_in_forecast(study, name):
    before = forecast(name, study)
    for place in (30, 17, 0):
        study.demand[study.hours >= study.study_hours[place]] *= 3
        assert np.array_equal(forecast(name, study)[: place + 1], before[: place + 1])


def test_a_forecaster_with_too_little_history_is_refused(tmp_path):
    study = prepare_study(town_config(tmp_path, study={"start": "2024-03-02", "end": "2024-03-03"}))
    for name, message in (("last_week", "data starts on 2024-03-01"), ("history_mean", "needs a weekend day")):
        with pytest.raises(StudyError, match=message):
            forecast(name, study)


def test_a_file_is_read_by_the_rules_of_demand_and_scaled_like_it(study, tmp_path):
    table, path = town_trips(), tmp_path / "mine.csv"
    table.assign(forecast=table.trips - 0.5).to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
    expected = study.demand_at(study.study_hours) - 0.25 * (1 - np.eye(4))
    np.testing.assert_allclose(forecast(str(path), study), expected)
    np.testing.assert_allclose(forecast({"path": str(path), "scale": 1}, study), 2 * expected)


def test_a_missing_hour_or_station_is_an_error(study, tmp_path):
    table, path = town_trips().rename(columns={"trips": "forecast"}), tmp_path / "mine.csv"
    table[table.hour != "2024-03-10 08:00"].to_csv(path, index=False)
    with pytest.raises(StudyError, match="lacks 1 of the study hours: '2024-03-10 08:00'"):
        forecast(str(path), study)
    table.replace("Centre", "Center").to_csv(path, index=False)
    with pytest.raises(StudyError, match=r"no row for 'Centre'\. Did you mean 'Center'"):
        forecast(str(path), study)
