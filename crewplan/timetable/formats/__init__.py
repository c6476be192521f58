"""Timetable formats: tables and SSIM."""
