"""ROS 2 nodes. The only code that imports rclpy, tf2_ros or messages."""

import os

# The matrices are tiny: a pool of BLAS threads would only cost memory and start-up time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
