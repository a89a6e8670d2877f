"""`python -m robot_kinematics`."""

import sys

from robot_kinematics.cli import main

sys.exit(main())
