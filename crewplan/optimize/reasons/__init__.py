"""Why no legal pairing holds a leg: an edge of the timetable, or the setting that binds."""
