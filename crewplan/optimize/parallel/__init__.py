"""Divide a job into regions and islands, and run them on workers."""
