use rule prepare_study as make_forecast with:
    input:
        inputs_of("forecasts/{name}"),
    output:
        in_results(layout.forecast_files("{name}")),
    log:
        f"{RESULTS}/logs/forecasts/{{name}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/forecasts/{{name}}.tsv"
    wildcard_constraints:
        name="[^/.]+",
    resources:
        mem_mb=memory_for("make_forecast"),
        runtime=minutes_for("make_forecast"),
    params:
        job=job_of("forecasts/{name}"),
        python=python,
