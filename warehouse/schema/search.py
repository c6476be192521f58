"""The intermediates of the search."""

from warehouse.schema.common import BASE, COST, FLEET, LEG, LOWER_BOUND, LP_VALUE, RANK, REASON
from warehouse.schema.declare import part

LEGS = ("legs", "INTEGER[]", "Leg numbers, in flown order.")
PAIRING = (BASE, LEGS, ("deadheads", "BOOLEAN[]", "For each of those legs, true when it is a deadhead."))
PRICED_PAIRING = (
    *PAIRING,
    ("cost", "DOUBLE", "Its cost under the objective."),
    ("origin", "VARCHAR", "The step that first made it."),
)

PARTS = {
    "job": (
        part(
            "jobs",
            "One solve of one rank of one fleet. A rank has several jobs when ranks give way to each other.",
            ("job", "INTEGER", "1, 2, 3... through the run."),
            FLEET,
            RANK,
            (
                "purpose",
                "VARCHAR",
                "plan, follow or copy (an earlier rank), probe (would taken seats help?), give way or settle.",
            ),
            ("duties_fleet", "VARCHAR", "The fleet of the first crew that has the same duties."),
            ("duties_rank", "VARCHAR", "That crew's rank."),
            ("follows", "INTEGER", "An earlier job whose pool this one starts from."),
            ("seed", "VARCHAR", "The job's own seed, in decimal."),
            ("iterations", "BIGINT", "The most generations allowed."),
            ("closed_before", "TIMESTAMP", "Only locked pairings report before this."),
            ("change_penalty", "DOUBLE", "What dropping a warm-start pairing must save. Null for the default."),
        ),
        part(
            "job_seats",
            "The seat ledger as the job read it: legs whose quota earlier ranks or reservations had cut.",
            LEG,
            ("seats_left", "BIGINT", "Deadhead seats that the job may use."),
        ),
        part(
            "job_seats_at_need",
            "Legs where the job may take more than `seats_left`, if a leg is otherwise lost.",
            LEG,
            ("seats", "BIGINT", "Deadhead seats that it may then use."),
        ),
        part("job_locked", "Pairings that the job must keep.", *PAIRING, number="pairing"),
        part("job_warm_starts", "Pairings that the job started from.", *PAIRING, number="pairing"),
    ),
    "duties": (
        part(
            "duty_sets",
            "A row for each set of duties.",
            ("is_complete", "BOOLEAN", "False when there were too many to list. The pool then holds others too."),
        ),
        part("duties", "Leg sequences that are a legal duty with some choice of deadheads.", LEGS, number="duty"),
    ),
    "pool": (
        part(
            "pools",
            "A row for each pool of pairings.",
            ("is_complete", "BOOLEAN", "True when it holds every legal pairing."),
            LP_VALUE,
            ("seconds", "DOUBLE", "Time spent generating it."),
        ),
        part(
            "pool_pairings",
            "The pairings generated for a job.",
            *PRICED_PAIRING,
            ("share", "DOUBLE", "Its value in the relaxation."),
            number="pairing",
        ),
        part(
            "leg_prices",
            "The relaxation's prices.",
            LEG,
            ("price", "DOUBLE", "What covering the leg is worth."),
            ("seat_price", "DOUBLE", "What one more deadhead seat on it would save."),
        ),
    ),
    "crew_plan": (
        part("crew_plans", "A row for each job's result.", COST, LP_VALUE, LOWER_BOUND),
        part("chosen_pairings", "The pairings chosen for a job.", *PRICED_PAIRING, number="pairing"),
        part("crew_uncovered", "Legs that the job left uncovered.", LEG, REASON),
        part(
            "ga_progress",
            "The best plan as the search went on.",
            ("generation", "BIGINT", "0 is the first population."),
            ("seconds", "DOUBLE", "Time into the search."),
            ("best_cost", "DOUBLE", "The best plan's cost, without any penalty for uncovered legs."),
            ("uncovered", "BIGINT", "Legs that it leaves uncovered."),
            ("step", "VARCHAR", "The operator that found it."),
        ),
    ),
}
