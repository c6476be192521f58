"""The plan flow: ingest; for each fleet and rank, duties, pairings, optimise and the seat ledger; check; report."""

from functools import partial

from prefect import flow

from crewplan.optimize.parallel.workers import Workers
from crewplan.optimize.ranks.sequence import RankSequence
from tasks.changes import list_changes
from tasks.check import check
from tasks.dask.select import using, workers_for
from tasks.duties import generate_duties
from tasks.ingest import ingest
from tasks.inputs.requests import PlanRequest
from tasks.optimise import load_crew_plan, optimise
from tasks.pairings import generate_pairings
from tasks.report import report
from tasks.runtime.context import current_context, use_context
from tasks.runtime.jobs import store_job
from tasks.runtime.prefect_ui import SearchProgress, request_name
from tasks.runtime.run_status import record_run_outcome
from tasks.seat_ledger import crew_sequences, reuse_unchanged_plan, store_given_plan, store_plan
from warehouse.runs.load import problem_of
from warehouse.runs.registry import Run


@flow(name="plan", flow_run_name=request_name("plan"), persist_result=False)
def plan_flow(request: PlanRequest) -> Run:
    """Plan a timetable. Each stage's output is in the warehouse, under the run that is returned."""
    with use_context(current_context()):
        run = ingest(request)
        plan_ingested(run)
    return run


def plan_ingested(run: Run) -> None:
    """Carry a plan or a re-plan from its ingest to its report, on what the warehouse holds."""
    with record_run_outcome(run):
        plan_id = store_given_plan(run) or reuse_unchanged_plan(run) or plan_fleets(run)
        check_id = check(run, plan_id)
        if earlier_id := problem_of(run).from_run_id:
            list_changes(run, Run(run.warehouse, earlier_id), check_id)
        elif problem_of(run).kind == "replan":
            list_changes(run, None, check_id)
        report(run)


def plan_fleets(run: Run) -> str:
    """Plan every fleet, in parallel where they share no seats, and return the id of the unchecked plan."""
    with workers_for(current_context().settings or problem_of(run).settings) as workers:
        crews = crew_sequences(run, workers.slots)
        progress = SearchProgress(run, crews.legs)
        workers.each(
            partial(plan_ranks, run, progress=progress), crews.sequences, current_context().callbacks.interrupt
        )
    return store_plan(run, crews.outcome())


def plan_ranks(run: Run, sequence: RankSequence, workers: Workers, progress: SearchProgress | None = None) -> None:
    """Solve a sequence's jobs: each rank's plan, and any re-solve that frees a seat for a later rank."""
    pool_ids: dict[int | None, str] = {}  # by job number
    with using(workers):
        while job := sequence.next_job():
            job_id = store_job(run, job)
            duties_id = generate_duties(run, job_id)
            pool_id = generate_pairings(run, job_id, duties_id, pool_ids.get(job.follows), sequence.seconds_left)
            pool_ids[job.number] = pool_id
            crew_plan_id = optimise(run, job_id, duties_id, pool_id, sequence.seconds_left)
            sequence.accept(load_crew_plan(run, crew_plan_id))  # its deadheads go into the seat ledger
            if progress:
                progress.planned(job.crew)
