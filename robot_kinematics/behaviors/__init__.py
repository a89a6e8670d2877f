"""Fields, behaviours, coordinators and the collision guard."""
