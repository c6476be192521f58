"""Readers of turns, gates and transfers."""
