"""Pose feedback, path following and trajectories."""
