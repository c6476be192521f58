"""Parsers for dates, times, weekdays and zones."""
