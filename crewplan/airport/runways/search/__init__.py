"""The search methods for runway sequencing."""
