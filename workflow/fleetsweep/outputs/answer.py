"""The answer, in a few plain sentences."""

import pandas as pd

from fleetsweep.measures.requirement import BELOW, BEYOND, FOUND, NO_GAIN
from fleetsweep.outputs.results import Results
from fleetsweep.outputs.wording import number, with_interval


def answer(results: Results) -> list[str]:
    best, limits = results.best_fleet, results.of_best_fleet("requirement").iloc[0]
    fleets = len(results.tables["gain_split"])
    where = "in the synthetic city" if results.facts.synthetic else "on this network"
    fleet = results.best_fleet_name + (f" (the best of {fleets} fleets tried)" if fleets > 1 else "")
    gain = with_interval(best, "perfect_gain_minutes", " minutes", label="95% interval ")
    trip = f"a mean trip of {number(best.static_minutes_per_passenger, 1)} minutes"
    forecasts = [_verdict(row, results) for _, row in results.of_best_fleet("forecasts").iterrows()]
    if limits.keep_status == NO_GAIN:
        found = "saves no time in any study hour" if best.perfect_gain_minutes == 0 else f"saves {gain} of {trip}"
        proven = results.tables["gain_split"].perfect_proven.all()
        if best.perfect_gain_minutes == 0 and fleets > 1:
            fleet = f"each of the {fleets} fleets tried"
        return [
            f"Dynamic routing does not pay {where}."
            if proven
            else f"No gain was found {where}, but not all plans are proven.",
            f"With {fleet}, even a perfect forecast {found}, against every bus on the all-stops route.",
            "There is no gain for a forecast to keep.",
            *forecasts,
        ]
    return [
        f"With a perfect forecast, dynamic routing saves {gain} of {trip} {where}, or "
        f"{with_interval(best, 'perfect_gain_percent', '%', 1)}, with {fleet}.",
        f"The best fixed plan, which needs no forecast, saves {with_interval(best, 'fixed_gain_minutes', ' minutes')}; "
        f"a perfect forecast adds {with_interval(best, 'forecasting_gain_minutes')} to that.",
        _to_keep(limits),
        _to_break_even(limits),
        *forecasts,
        *_worse_than_noise(results, limits),
    ]


def _worse_than_noise(results: Results, limits: pd.Series) -> list[str]:
    """The limit is for added noise, and must not be read as a promise when a real forecast belies it."""
    forecasts = results.of_best_fleet("forecasts")
    limit = limits.rmsne_tried if limits.keep_status == BEYOND else limits.keep_rmsne
    short = forecasts.gain_minutes < limits.keep_share * results.best_fleet.perfect_gain_minutes
    names = ", ".join(forecasts.name[short & (forecasts.rmsne <= limit)])
    caution = f"Real errors cost more here than noise of the same size: {names} kept under {100 * limits.keep_share:g}%"
    return [f"{caution} of the gain, though within the RMSNE limit."] if names else []


def _to_keep(limits: pd.Series) -> str:
    share = f"{100 * limits.keep_share:g}% of the perfect-forecast gain"
    if limits.keep_status == FOUND:
        return (
            f"To keep {share} under the worst noise tried, a forecast needs an RMSNE (typical error ÷ mean demand) "
            f"of at most {with_interval(limits, 'keep_rmsne')}."
        )
    if limits.keep_status == BEYOND:
        return f"All noise tried, up to an RMSNE of {number(limits.rmsne_tried)}, keeps {share}: the limit is {BEYOND}."
    return f"Even the smallest error tried ({limits.keep_noise}) does not keep {share}: the limit is {BELOW}."


def _to_break_even(limits: pd.Series) -> str:
    return {
        FOUND: f"The fixed plan beats the worst noise past an RMSNE of {with_interval(limits, 'break_even_rmsne')}.",
        BEYOND: f"Forecasting does no worse than the fixed plan under all noise tried: the break-even is {BEYOND}.",
        BELOW: f"The fixed plan beats even the smallest error tried ({limits.break_even_noise}).",
        NO_GAIN: "Beyond the fixed plan, there is no clear gain for any forecast to keep.",
    }[limits.break_even_status]


def _verdict(forecast: pd.Series, results: Results) -> str:
    if forecast.gain_over_fixed_minutes_low > 0:
        verdict = "beats"
    else:
        verdict = (
            "does worse than" if forecast.gain_over_fixed_minutes_high < 0 else "is not clearly better or worse than"
        )
    worth = with_interval(forecast, "yearly_gain_over_fixed", f" {results.analysis.currency} a year")
    return (
        f"The forecast {forecast['name']} (RMSNE {number(forecast.rmsne)}) saves "
        f"{with_interval(forecast, 'gain_minutes', ' minutes')}. It {verdict} the fixed plan, "
        f"against which it is worth {worth}."
    )
