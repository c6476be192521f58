"""An airport's day, its gate plan or runway schedule, and what the checkers found.

Times at gates are on the airport's own clock. Those read without a date fall on the first days of 1970.
"""

from warehouse.schema.declare import View, part

TURN = ("turn", "VARCHAR", "The turn: one aircraft's stay.")
GATE = ("gate", "VARCHAR", "The gate, or `remote`.")
FLIGHT = ("flight", "VARCHAR", "The movement's name, which is unique in its day.")
MOVEMENT = (("movement", "VARCHAR", "arrival or departure."), ("wake", "VARCHAR", "Its wake class. Null for airland."))
SLOT = (
    FLIGHT,
    ("runway", "BIGINT", "Its runway, from 1."),
    ("seconds", "BIGINT", "Its time, in seconds from the first estimate."),
)
SCHEDULE = (
    *SLOT,
    ("clock", "VARCHAR", "The same moment on the input's clock."),
    *MOVEMENT,
    ("delay_seconds", "BIGINT", "Seconds after its estimate; negative when early."),
    ("cost", "DOUBLE", "What that delay costs."),
    ("shift", "BIGINT", "Places later than in the order of the estimates."),
)
OBJECTIVES = (
    ("span", "BIGINT", "Seconds from the first movement to the last."),
    ("delay_cost", "DOUBLE", "Cost of delay beyond the free delay, and of moving early."),
    ("workload", "DOUBLE", "Standard deviation of the sizes of the shifts."),
)
OPTION = ("option", "BIGINT", "The option's number, from 1 for the cheapest.")
ELAPSED = ("seconds", "DOUBLE", "Time since the search began.")
REMOTE_TURNS = ("remote_turns", "BIGINT", "Turns at remote stands.")
GATE_OBJECTIVE = ("objective", "DOUBLE", "The value of the objective that the settings chose.")
RULE = ("rule", "VARCHAR", "The limit that is broken.")

PARTS = {
    "gate_day": (
        part(
            "turns",
            "The turns to place.",
            TURN,
            ("arrival_flight", "VARCHAR", "The flight that brings the aircraft."),
            ("departure_flight", "VARCHAR", "The flight that takes it away."),
            ("aircraft", "VARCHAR", "Its type."),
            ("size", "VARCHAR", "narrow or wide. Null fits every gate."),
            ("arrival_type", "VARCHAR", "D (domestic) or I (international). Null fits every gate."),
            ("departure_type", "VARCHAR", "The same for the departure."),
            ("planned", "TIMESTAMP", "When it should enter a gate, on the airport's clock. In 1970 if undated."),
            ("ground_minutes", "BIGINT", "How long it holds the gate."),
            ("fixed_gate", "VARCHAR", "The gate that it must use, or `remote`. Null when it is free."),
        ),
        part(
            "gates",
            "The gates. Each limit lists what is accepted, joined by commas; null accepts all.",
            ("gate", "VARCHAR", "The gate's name."),
            ("area", "VARCHAR", "Its name in a table of distances between areas."),
            ("sizes", "VARCHAR", "Aircraft sizes."),
            ("arrival_types", "VARCHAR", "Types of arrival."),
            ("departure_types", "VARCHAR", "Types of departure."),
        ),
        part(
            "gate_distances",
            "A row for each ordered pair among the gates, `remote` and `entrance`.",
            ("from_gate", "VARCHAR", "Where from."),
            ("to_gate", "VARCHAR", "Where to."),
            ("walking", "DOUBLE", "How far a passenger walks."),
            ("baggage", "DOUBLE", "How far baggage travels."),
        ),
        part(
            "turn_passengers",
            "Passengers between turns. A null turn is the entrance.",
            ("from_turn", "VARCHAR", "The turn that they arrive on."),
            ("to_turn", "VARCHAR", "The turn that they leave on."),
            ("passengers", "BIGINT", "How many."),
        ),
    ),
    "gate_plan": (
        part(
            "gate_plans",
            "A row for each gate search.",
            GATE_OBJECTIVE,
            ("most_at_gates", "BIGINT", "No legal plan has more turns at gates. Null unless proven."),
            ("seconds", "DOUBLE", "How long the search took."),
        ),
        part(
            "gate_assignments",
            "Each turn's gate and times, as handed to the checker.",
            TURN,
            GATE,
            ("entering", "TIMESTAMP", "When it enters, on the airport's clock."),
            ("leaving", "TIMESTAMP", "When it leaves, on the airport's clock."),
            ("waiting_minutes", "BIGINT", "How long it waits for the gate."),
        ),
        part(
            "gate_progress",
            "A row for each better plan that the search found.",
            ("generation", "BIGINT", "The generation."),
            ELAPSED,
            REMOTE_TURNS,
            GATE_OBJECTIVE,
        ),
    ),
    "gate_check": (
        part(
            "gate_checks",
            "A row for each checked gate plan.",
            ("walking", "DOUBLE", "Passengers times the distance that they walk."),
            ("baggage", "DOUBLE", "Passengers times the distance that their baggage travels."),
            ("waiting", "DOUBLE", "Passengers times the minutes that their aircraft wait."),
            GATE_OBJECTIVE,
            ("turns_at_gates", "BIGINT", "Turns at gates."),
            REMOTE_TURNS,
            ("gates_used", "BIGINT", "Gates with at least one turn."),
        ),
        part(
            "gate_breaches",
            "Broken limits.",
            TURN,
            GATE,
            RULE,
            ("value", "VARCHAR", "What the plan has."),
            ("limit", "VARCHAR", "What the limit allows."),
        ),
    ),
    "traffic": (
        part(
            "movements",
            "The arrivals and departures, in the order of their estimates. Times are seconds from the first estimate.",
            FLIGHT,
            *MOVEMENT,
            ("category", "VARCHAR", "Its name in `separations`."),
            ("estimated", "BIGINT", "Its estimate."),
            ("earliest", "BIGINT", "Its earliest time."),
            ("latest", "BIGINT", "Its latest time. Null when only the settings limit its delay."),
            ("early_cost", "DOUBLE", "Cost of a second before its estimate."),
            ("late_cost", "DOUBLE", "Cost of a second's delay."),
            ("local", "BIGINT", "Its estimate on the input's clock: seconds since 1970, or since midnight if undated."),
        ),
        part(
            "separations",
            "The least time between two movements on one runway.",
            ("leader", "VARCHAR", "The category that goes first."),
            ("follower", "VARCHAR", "The category that follows."),
            ("seconds", "BIGINT", "The separation."),
        ),
    ),
    "runway_plan": (
        part(
            "runway_plans",
            "A row for each runway search.",
            ("stopped_by", "VARCHAR", "finished, time limit or interrupt."),
        ),
        part("runway_schedules", "The schedule picked, in order of time, as handed to the checker.", *SCHEDULE),
        part(
            "runway_options",
            "The non-dominated schedules.",
            OPTION,
            *OBJECTIVES,
            ("score", "DOUBLE", "Its weighted score among these options. The highest is picked."),
            ("is_picked", "BOOLEAN", "True for the schedule picked."),
        ),
        part("runway_option_slots", "Each movement of each option.", OPTION, *SLOT),
        part("runway_first_come", "First come first served, for comparison. It may break a delay limit.", *SCHEDULE),
        part(
            "runway_progress",
            "A row for each cheaper legal schedule that the search found.",
            ELAPSED,
            ("step", "VARCHAR", "The step that found it."),
            *OBJECTIVES,
        ),
    ),
    "runway_check": (
        part("runway_checks", "A row for each checked schedule.", *OBJECTIVES),
        part(
            "runway_breaches",
            "Broken limits.",
            RULE,
            FLIGHT,
            ("other_flight", "VARCHAR", "The leader, for a separation."),
            ("value", "DOUBLE", "What the schedule has."),
            ("limit", "DOUBLE", "What the limit allows."),
        ),
    ),
}

_ROWS = 'EXCLUDE (artifact_id, "position")'
VIEWS = (
    View(
        "run_gate_assignments",
        "Each turn of a final gate plan.",
        f"""
        SELECT r.run_id, a.* {_ROWS}, t.* EXCLUDE (artifact_id, "position", turn)
        FROM runs r
        JOIN gate_assignments a ON a.artifact_id = r.plan_id
        JOIN turns t ON t.artifact_id = r.timetable_id AND t.turn = a.turn""",
    ),
    View(
        "run_runway_schedule",
        "A final runway schedule, as in schedule.csv.",
        f"SELECT r.run_id, s.* {_ROWS} FROM runs r JOIN runway_schedules s ON s.artifact_id = r.plan_id",
    ),
    View(
        "run_runway_options",
        "The non-dominated schedules from which a final one was picked.",
        f"SELECT r.run_id, o.* {_ROWS} FROM runs r JOIN runway_options o ON o.artifact_id = r.plan_id",
    ),
    View(
        "run_airport_results",
        "Each checked gates run with its objective, and each checked runways run with its delay cost.",
        """
        SELECT r.run_id, c.kind, c.objective
        FROM runs r JOIN (
            SELECT artifact_id, 'gates' AS kind, objective FROM gate_checks
            UNION ALL SELECT artifact_id, 'runways', delay_cost FROM runway_checks
        ) c ON c.artifact_id = r.check_id""",
    ),
)
