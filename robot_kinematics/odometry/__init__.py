"""Encoder counters, integration, covariance, slip and calibration."""

from robot_kinematics.exports import lazy_exports

__all__, __getattr__ = lazy_exports(
    __name__,
    {
        "odometer": ("Odometer", "OdometrySettings"),
        "log": ("WheelLog",),
        "track": ("replay",),
        "calibration.calibrate": ("calibrate",),
    },
)
