"""Plans that start from earlier ones: re-plans, and pairings that cross months. See docs/replanning.md."""
