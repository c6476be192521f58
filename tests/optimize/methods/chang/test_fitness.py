"""Given duties, and the deadheads that join a row up."""

import numpy as np

from crewplan.optimize.methods.chang.duties import fix_duties
from crewplan.optimize.methods.chang.fitness import ROUTED, evaluate_matrix, legal_rows, new_router
from tests.building import leg, timetable
from tests.generate.worlds import problem_for, settings_for, spelt_out


def deadhead(*flight, **more):
    return leg(*flight, deadhead_only=True, **more)


def evaluated(legs, rows, bases="A"):
    """The cost, the uncovered legs and the legal rows as text, in minutes away and 3 for each minute deadheading."""
    table = timetable(legs)
    problem = problem_for(table, settings_for("gerad", bases, "zeren"))
    router, matrix = new_router(problem, *fix_duties(problem, problem.to_operate)), np.array(rows, np.int32)
    cost, uncovered = evaluate_matrix(problem.network, router, matrix, np.zeros(len(rows), ROUTED))
    pairings = legal_rows(problem, router, matrix)
    assert pairings.costs.sum() == cost
    text = [
        " ".join(f"({name})" if is_deadhead else name for name, is_deadhead in flown)
        for _, flown in spelt_out(table, pairings)
    ]
    return cost, uncovered, text


def test_a_duty_is_one_leg_unless_its_aircraft_turns_round_at_an_outstation():
    legs = [
        leg("out", "A", "X", "06:00", "07:00", tail="T"),
        leg("other", "X", "A", "07:40", "08:40", tail="U"),
        leg("back", "X", "A", "08:00", "09:00", tail="T"),
        leg("again", "A", "X", "10:00", "15:00", tail="T"),
        leg("too long", "X", "A", "16:00", "21:00", tail="T"),
    ]
    problem = problem_for(timetable(legs), settings_for("gerad", "A"))
    duties, flown = fix_duties(problem, problem.to_operate)
    assert [flown[at : at + size].tolist() for at, size in duties[["at", "size"]]] == [[0, 2], [1], [3], [4]]


def test_a_row_gets_up_to_two_deadheads_at_each_end_and_one_between_duties():
    legs = [
        deadhead("a", "A", "V", "06:00", "07:00"),
        deadhead("b", "V", "W", "08:00", "09:00"),
        leg("first", "W", "X", "10:00", "11:00"),
        deadhead("too soon", "X", "Y", "11:10", "12:10"),
        deadhead("c", "X", "Y", "12:00", "13:00"),
        leg("second", "Y", "Z", "1 08:00", "1 09:00"),
        deadhead("d", "Z", "A", "1 10:00", "1 11:00"),
        deadhead("later", "Z", "A", "1 12:00", "1 13:00"),
    ]
    assert evaluated(legs, [[1, -1, 0]]) == (29 * 60 + 4 * 180, 0, ["(a) (b) first (c) second (d)"])


def test_rows_take_seats_in_turn_and_one_without_a_seat_is_stranded():
    legs = [leg(f"out{hour}", "A", "X", f"{hour}:00", f"{hour + 1}:00", seats=1) for hour in (6, 7, 8)]
    legs += [
        deadhead("soon", "X", "A", "10:00", "11:00", seats=1),
        deadhead("late", "X", "A", "12:00", "13:00", seats=1),
    ]
    assert evaluated(legs, [[1], [0], [2]]) == (240 + 420 + 360, 1, ["out7 (soon)", "out6 (late)"])


def test_a_row_that_breaks_a_rule_strands_all_its_legs():
    legs = [leg("out", "A", "X", "06:00", "07:00"), leg("back", "X", "A", "9 06:00", "9 07:00")]
    assert evaluated(legs, [[0, 1], [-1, -1]]) == (0, 2, [])


def test_a_row_is_flown_from_its_cheapest_base():
    legs = [
        deadhead("early", "A", "B", "04:00", "05:00"),
        leg("only", "B", "A", "08:00", "09:00"),
        deadhead("soon", "A", "B", "10:00", "11:00"),
    ]
    assert evaluated(legs, [[0]], "AB") == (180 + 180, 0, ["only (soon)"])
