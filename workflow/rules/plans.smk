use rule prepare_study as complete_timetable with:
    input:
        graph.inputs_of("complete_timetable"),
    output:
        graph.in_results([catalogue.WEEK_PLAN]),
    log:
        f"{RESULTS}/logs/complete_timetable.log",
    priority: 1  # the report waits longest for this and the next
    localrule: False
    resources:
        mem_mb=graph.memory_for("complete_timetable"),
        runtime=graph.minutes_for("complete_timetable"),
    params:
        job=graph.job_of("complete_timetable"),
        launcher=graph.launcher(),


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
