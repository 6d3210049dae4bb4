use rule prepare_study as make_forecast with:
    input:
        graph.inputs_of("forecasts/{name}"),
    output:
        graph.in_results(layout.forecast_files("{name}")),
    log:
        f"{RESULTS}/logs/forecasts/{{name}}.log",
    wildcard_constraints:
        name="[^/.]+",
    localrule: True
    resources:
        mem_mb=graph.memory_for("make_forecast"),
        runtime=graph.minutes_for("make_forecast"),
    params:
        job=graph.job_of("forecasts/{name}"),
        launcher=graph.launcher(),
