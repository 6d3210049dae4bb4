# fleetsweep: what dynamic bus routing gains, and how good the demand forecast must be.

import os

from snakemake.utils import min_version

min_version("9.27")

# Only as a fallback: Snakemake would otherwise merge the demo's values into the user's study.
if not workflow.overwrite_configfiles:

    configfile: "config.yaml" if os.path.exists("config.yaml") else f"{workflow.basedir}/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/study.smk"
include: "workflow/rules/forecasts.smk"
include: "workflow/rules/planning.smk"
include: "workflow/rules/measures.smk"
include: "workflow/rules/outputs.smk"


# Too light to be worth a place in a cluster's queue.
localrules:
    prepare_study,
    make_forecast,
    replay_static,
    collect_runs,
    tabulate,
    record_provenance,
    draw_figures,
    write_report,


rule all:
    """Tables, figures and the report."""
    default_target: True
    input:
        outputs_up_to("write_report"),


rule tables:
    """Stop at the tables."""
    input:
        outputs_up_to("record_provenance"),


onstart:
    begin_run()


onsuccess:
    end_run()
