"""Wheel odometry: encoder counters, integration, covariance, slip and calibration."""

from typing import TYPE_CHECKING

from robot_kinematics.exports import lazy_exports

__all__ = [
    "Calibration",
    "HeldOut",
    "Odometer",
    "OdometrySettings",
    "Slip",
    "Track",
    "WheelLog",
    "calibrate",
    "replay",
]

if TYPE_CHECKING:
    from robot_kinematics.odometry.calibration.calibrate import Calibration, HeldOut, calibrate
    from robot_kinematics.odometry.log import WheelLog
    from robot_kinematics.odometry.odometer import Odometer, OdometrySettings
    from robot_kinematics.odometry.slip import Slip
    from robot_kinematics.odometry.track import Track, replay
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "calibration.calibrate": ("Calibration", "HeldOut", "calibrate"),
            "log": ("WheelLog",),
            "odometer": ("Odometer", "OdometrySettings"),
            "slip": ("Slip",),
            "track": ("Track", "replay"),
        },
    )
