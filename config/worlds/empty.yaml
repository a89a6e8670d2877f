# A bare floor.
circles: []
