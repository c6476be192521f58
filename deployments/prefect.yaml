# The two schedules, for a Prefect work pool. See docs/scheduling.md.
#   export CREWPLAN_FOLDER=/srv/crewplan      # holds crewplan.toml and inbox/, as the pool's workers see it
#   prefect work-pool create crewplan --type process
#   prefect work-pool set-concurrency-limit crewplan 1
#   prefect deploy --all --prefect-file deployments/prefect.yaml
#   prefect automation create --from-file deployments/automations.yaml
#   prefect worker start --pool crewplan
name: crewplan

# There is nothing to build or fetch: the flows come from the crewplan that is installed beside the worker.
build: null
push: null
pull: []

definitions:
  parameters: &parameters
    office:
      folder: "{{ $CREWPLAN_FOLDER }}"
      inbox: inbox
      config: crewplan.toml
      timezone: &timezone UTC
      settle_seconds: 60
  work_pool: &work_pool
    name: crewplan
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
        PREFECT_FLOWS_HEARTBEAT_FREQUENCY: "60" # automations.yaml crashes a run whose heartbeats stop

deployments:
  - name: monthly
    entrypoint: flows.scheduled.monthly_flow
    parameters: *parameters
    work_pool: *work_pool
    schedules:
      - cron: "0 2 15 * *"
        timezone: *timezone

  - name: replan
    entrypoint: flows.scheduled.watch_flow
    parameters: *parameters
    work_pool: *work_pool
    schedules:
      - cron: "*/15 * * * *"
        timezone: *timezone
