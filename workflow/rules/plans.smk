rule complete_timetable:
    """Plan the best fleet's timetable for the hours of the week that the study hours left out."""
    input:
        graph.inputs_of("complete_timetable"),
    output:
        graph.in_results([catalogue.WEEK_PLAN]),
    log:
        f"{RESULTS}/logs/complete_timetable.log",
    priority: 1  # the report waits longest for this and the next
    retries: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=graph.memory_for("complete_timetable"),
        runtime=graph.minutes_for("complete_timetable"),
    params:
        job=graph.job_of("complete_timetable"),
        launcher=graph.launcher(),
    shell:
        RUN_JOB


use rule prepare_study as export_plans with:
    input:
        graph.inputs_of("export_plans"),
    output:
        graph.shown_in_report(graph.plan_files, ".png", "Figures"),
    log:
        f"{RESULTS}/logs/export_plans.log",
    localrule: True
    resources:
        mem_mb=graph.memory_for("export_plans"),
        runtime=graph.minutes_for("export_plans"),
    params:
        job=graph.job_of("export_plans"),
        launcher=graph.launcher(),
