"""The public import path of the gates and runways flows' parameter."""

from tasks.inputs.airport import AirportRequest

__all__ = ["AirportRequest"]
