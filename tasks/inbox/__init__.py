"""The inbox folder that the scheduled flows read."""
