"""The search methods for gate assignment."""
