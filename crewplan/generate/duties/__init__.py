"""Duty generation."""
