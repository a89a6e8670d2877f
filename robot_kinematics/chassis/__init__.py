"""Wheels, their constraints, and the kinematics and limits that follow."""
