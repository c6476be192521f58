"""The public import path of the crew flows' parameters."""

from tasks.inputs.requests import PlanRequest, ReplanRequest

__all__ = ["PlanRequest", "ReplanRequest"]
