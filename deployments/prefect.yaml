# The deployments of `gravida serve`, for a work pool whose workers have Gravida installed:
#
#   prefect work-pool create gravida --type process
#   prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
#   GRAVIDA_RESULTS=s3://bucket/runs prefect worker start --pool gravida
name: gravida

# There is no code to fetch. Without a step here, Prefect would make workers change to the folder
# that this file was deployed from.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  work_pool: &work_pool
    name: gravida

deployments:
  - name: on-demand
    entrypoint: flows.simulation:simulate
    work_pool: *work_pool

  - name: nightly-validation
    entrypoint: flows.scheduled:nightly_validation
    work_pool: *work_pool
    schedules:
      - {slug: nightly-validation, cron: "0 2 * * *", timezone: UTC, active: false}

  - name: weekly-production
    entrypoint: flows.scheduled:weekly_production
    work_pool: *work_pool
    schedules:
      - {slug: weekly-production, cron: "0 3 * * 0", timezone: UTC, active: false}
