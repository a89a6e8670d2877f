"""The hardware bridge's outputs: drivers that speak ROS, and the link to those that do not."""
