"""Every table of a study, by name."""

import pandas as pd

from fleetsweep.measures import comparisons, descriptions, gains
from fleetsweep.measures.evidence import Evidence
from fleetsweep.measures.requirement import requirement_table
from fleetsweep.measures.summary import forecasts_table, measure_draws, summary_table
from fleetsweep.storage.catalogue import MEASURES


def all_tables(evidence: Evidence, keep_share: float) -> dict[str, pd.DataFrame]:
    draws = measure_draws(evidence, evidence.runs)
    summary = summary_table(evidence, draws)
    split = gains.gain_split_table(evidence, summary)
    return {
        "summary": summary,
        "requirement": requirement_table(evidence, summary, draws["gain_minutes"], keep_share),
        "gain_split": split,
        "forecasts": forecasts_table(evidence),
        "smallest_gain": gains.smallest_gain_table(evidence, summary, draws),
        "trip_time": descriptions.trip_time_table(evidence),
        **{measure: descriptions.appendix_table(measure, summary, split) for measure in MEASURES},
        "versus_normal": comparisons.versus_normal_table(evidence, summary, draws),
        "rank_correlations": comparisons.rank_correlations_table(summary),
        "errors": descriptions.errors_table(evidence),
        "moments": descriptions.moments_table(summary),
        "buses": descriptions.buses_table(evidence, summary),
        "routes": descriptions.routes_table(evidence),
    }
