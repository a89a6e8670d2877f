"""Plain descriptions of a robot, its readings and its world."""
