"""Maps, planners and missions."""
