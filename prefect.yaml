# Cartera's deployments, for an existing Prefect server with a process work pool. See docs/operations.md.
# `cartera serve` runs the same three with no set-up.
name: cartera

pull: []

definitions:
  work_pool: &work_pool
    name: cartera
  parameters: &parameters
    workspace: "{{ $CARTERA_WORKSPACE }}"

deployments:
  - name: monthly-close
    entrypoint: cartera.flows.scheduled.monthly_close
    parameters: *parameters
    work_pool: *work_pool
    schedules:
      - cron: "0 6 3 * *"
        timezone: UTC # keep equal to schedule.timezone in cartera.toml

  - name: quality-monitor
    entrypoint: cartera.flows.monitor.quality_monitor
    parameters: *parameters
    work_pool: *work_pool
    schedules:
      - cron: "0 7 * * *"
        timezone: UTC

  - name: backfill
    entrypoint: cartera.flows.close.backfill_flow
    parameters: *parameters
    work_pool: *work_pool
