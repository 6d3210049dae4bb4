"""Real forecasts: the user's own files, and simple forecasters that see only earlier data."""

import numpy as np

from fleetsweep.arrays import Floats
from fleetsweep.config.schema import Forecast
from fleetsweep.errors import StudyError, did_you_mean, listed
from fleetsweep.files.names import station_key
from fleetsweep.files.remarks import Remarks
from fleetsweep.files.trips import Trips
from fleetsweep.study.demand import hour_text
from fleetsweep.study.record import Study

_LAG_HOURS = {"previous_hour": 1, "last_week": 7 * 24}


def real_forecast(forecast: Forecast, study: Study, remarks: Remarks) -> Floats:
    """[study hour, origin, destination], scaled, and not yet truncated at zero."""
    if forecast.path:
        return _from_file(forecast, study, remarks)
    if forecast.name in _LAG_HOURS:
        return _lagged(forecast.name, study, remarks)
    return _history_mean(study)


def _lagged(name: str, study: Study, remarks: Remarks) -> Floats:
    sources = study.study_hours - np.timedelta64(_LAG_HOURS[name], "h")
    if sources[0] < study.days_with_data[0]:
        raise StudyError(
            f"forecasts: {name} needs the demand at {hour_text(sources[0])}, but the data starts on "
            f"{study.days_with_data[0]}. Move study.start later, or remove {name}."
        )
    if gaps := int((~np.isin(sources.astype("datetime64[D]"), study.days_with_data)).sum()):
        remarks.warn(f"{name} looks back to a day with no data in {gaps} study hours, and forecasts zero for them.")
    return study.demand_at(sources)


def _history_mean(study: Study) -> Floats:
    """Over history's weekdays or weekend days with data; an hour with no trips counts as zero."""
    history = study.days_with_data[study.days_with_data < study.start]
    forecasts = []
    for hour in study.study_hours:
        day = hour.astype("datetime64[D]")
        alike = history[np.is_busday(history) == np.is_busday(day)]
        if not len(alike):
            raise StudyError(
                f"forecasts: history_mean needs a {'weekday' if np.is_busday(day) else 'weekend day'} before "
                f"study.start ({study.facts.start}), and there is none. Move study.start later, or remove it."
            )
        forecasts.append(study.demand_at(alike + (hour - day)).mean(axis=0))
    return np.array(forecasts)


def _from_file(forecast: Forecast, study: Study, remarks: Remarks) -> Floats:
    key = f"forecasts[{forecast.name}]"
    aliases = {
        text: station.known_as[0] for station in study.facts.stations for text in (station.name, *station.known_as)
    }
    trips = Trips(forecast, key, aliases, remarks)
    index = {station.keys[0]: place for place, station in enumerate(trips.stations)}
    chosen = [index.get(station_key(station.known_as[0]), -1) for station in study.facts.stations]
    actual = study.demand_at(study.study_hours)
    for place, name in enumerate(study.stations):
        if chosen[place] < 0 and (actual[:, place].any() or actual[:, :, place].any()):
            hint = did_you_mean(name, (station.name for station in trips.stations))
            raise StudyError(f"{key}: {forecast.path[0]} has no row for {name!r}.{hint} Spell it as the demand does.")
    hours, values = trips.among(chosen)
    if len(missing := np.setdiff1d(study.study_hours, hours)):
        raise StudyError(
            f"{key}: {forecast.path[0]} lacks {len(missing)} of the study hours: {listed(map(hour_text, missing), 4)}. "
            f"Forecast every hour from {study.facts.start} to {study.facts.end}; write a row of 0 for no trips."
        )
    for reason, rows in trips.totals.tally.dropped.items():
        remarks.warn(f"{key}: left out {rows:,} rows ({reason}), as at {trips.totals.tally.examples[reason][0]}.")
    values, scale = values[np.searchsorted(hours, study.study_hours)], forecast.scale or study.facts.scale
    remarks.note(f"{key}: scaled by {scale:g}. A pair with no row counts as zero.")
    if negative := int((values < 0).sum()):
        remarks.note(f"{key}: {negative:,} negative values are planned for as zero.")
    return values * scale
