# A killed worker leaves its run Running, and holding the pool's only slot. This marks such a run Crashed.
#   prefect automation create --from-file deployments/automations.yaml
automations:
  - name: crewplan-crash-silent-runs
    description: Crash a run of the crewplan work pool that has stopped sending heartbeats.
    trigger:
      type: event
      posture: Proactive
      match:
        prefect.resource.id: prefect.flow-run.*
      match_related:
        prefect.resource.role: flow
        prefect.resource.name: [plan-next-month, replan-on-change]
      after: [prefect.flow-run.heartbeat]
      expect: [prefect.flow-run.*]
      for_each: [prefect.resource.id]
      threshold: 1
      within: 600 # seconds; more than three heartbeats, even at Prefect's default rate
    actions:
      - type: change-flow-run-state
        state: CRASHED
        message: Its worker stopped sending heartbeats. The next scheduled run takes up any change.
