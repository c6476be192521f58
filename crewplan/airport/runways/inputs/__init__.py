"""Readers of runway traffic."""
