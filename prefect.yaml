# For work pools. Start a process worker in this folder, then run `prefect deploy --all`.
# Without a work pool, `dastkhat schedule` does the same job.
# `dastkhat init` gives each project names of its own, as Prefect keeps one deployment of a name.
# Set no concurrency_limit: a crash would leave its slot taken. The project's lock keeps runs apart.
name: dastkhat-checkout-000000

deployments:
  - name: dastkhat-checkout-000000-nightly
    entrypoint: flows.retrain.retrain
    schedules:
      - cron: "0 3 * * *"
        timezone: Asia/Tehran
    work_pool: &pool
      name: dastkhat-checkout-000000
      job_variables:
        # The data and DVC's cache are here, so the flow runs in place.
        working_dir: "{{ $PWD }}"

  - name: dastkhat-checkout-000000-on-demand
    entrypoint: flows.reproduce.reproduce
    work_pool: *pool

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PWD }}"
