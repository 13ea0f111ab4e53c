# For work pools. Start a process worker in this folder, then run `prefect deploy --all`.
# Without a work pool, `dastkhat schedule` does the same job.
name: dastkhat

deployments:
  - name: nightly
    entrypoint: flows.retrain.retrain
    schedules:
      - cron: "0 3 * * *"
        timezone: Asia/Tehran
    concurrency_limit: 1
    work_pool: &pool
      name: dastkhat
      job_variables:
        # The data and DVC's cache are here, so the flow runs in place.
        working_dir: "{{ $PWD }}"

  - name: on-demand
    entrypoint: flows.reproduce.reproduce
    concurrency_limit: 1
    work_pool: *pool

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PWD }}"
