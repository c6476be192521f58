"""The limits that the checker tests, by what they apply to."""
