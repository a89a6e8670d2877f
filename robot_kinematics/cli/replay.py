"""`replay`: odometry over a log, corrected by its scans if that is asked for."""

import argparse
import math
from dataclasses import replace
from typing import Any

from robot_kinematics.cli.common import ROBOT_HELP, add_json_flag, check_outputs, print_json, warn
from robot_kinematics.cli.logs import LOG_HELP, add_log_options, read_log
from robot_kinematics.errors import InputError
from robot_kinematics.formats.log_file import save_track, save_tum
from robot_kinematics.formats.map_file import picture_path_of, save_map
from robot_kinematics.loading import load_robot
from robot_kinematics.odometry.covariance import CHI_SQUARED_95
from robot_kinematics.odometry.log import WheelLog
from robot_kinematics.odometry.track import Track, end_error, replay, squared_mahalanobis
from robot_kinematics.robot.description import Robot


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot", help=ROBOT_HELP)
    parser.add_argument("log", help=LOG_HELP)
    parser.add_argument("--out", metavar="CSV", help="write the poses and their covariance")
    parser.add_argument("--tum", metavar="FILE", help="write the poses in TUM format, for evo")
    parser.add_argument("--truth-tum", metavar="FILE", help="write the true poses likewise")
    parser.add_argument("--plot", metavar="FILE", help="draw the track, its ellipses and the truth")
    parser.add_argument("--localize", action="store_true", help="correct them with a bag's scans")
    parser.add_argument("--scan-topic", help="with --localize: the LaserScan topic")
    parser.add_argument(
        "--save-map", metavar="YAML", help="with --localize: write the map, for map_server"
    )
    add_log_options(parser)
    add_json_flag(parser)


def run(options: argparse.Namespace) -> int:
    """Integrate the log, write the files that are asked for, and say where it ends."""
    if not options.localize and (options.save_map or options.scan_topic):
        raise InputError("--save-map and --scan-topic are for the localizer. Add --localize.")
    outputs = [options.out, options.tum, options.truth_tum]
    if options.save_map:
        outputs += [options.save_map, str(picture_path_of(options.save_map))]
    check_outputs(outputs, (options.robot, options.log), options.plot)
    robot = load_robot(options.robot)
    log = read_log(options.log, robot, options)
    if options.truth_tum:
        if log.truth is None or len(log.posed_rows) == 0:
            raise InputError(f"{options.log} has no true poses. Leave out --truth-tum.")
        rows = log.posed_rows
        save_tum(log.time[rows], log.truth[rows], options.truth_tum)

    track = replay(robot, log)
    if options.localize:
        track, notes = _localize(robot, log, track, options)
        log = replace(log, notes=log.notes + notes)
    if options.out:
        save_track(track, options.out)
    if options.tum:
        save_tum(track.time, track.poses, options.tum)
    if options.plot:
        from robot_kinematics.plots.odometry import plot_track

        plot_track(track, log, options.plot)
    report = _report(log, track)
    if options.json:
        print_json(report)
    else:
        print("\n".join(_sentences(report)))
    return 0


def _localize(
    robot: Robot, log: WheelLog, track: Track, options: argparse.Namespace
) -> tuple[Track, tuple[str, ...]]:
    """Return the track as the bag's scans correct it, and the warnings that were printed."""
    # Only here, since SciPy takes longer to import than a short log takes to replay.
    from tqdm import tqdm

    from robot_kinematics.formats.bag_scans import read_scans
    from robot_kinematics.localization.replay import correct_track

    scans = read_scans(options.log, robot, log, options.scan_topic)
    # With disable=None, the count is shown only on a terminal.
    counted = tqdm(scans, "Matching", unit=" scans", leave=False, disable=None)
    corrected = correct_track(robot, track.time, track.poses, counted)
    if not corrected.map.store.keyframes:
        raise InputError(
            f"{options.log}: no scan shows anything to match. Check the scans' ranges, "
            "range_min, range_max and angle_increment."
        )
    if options.save_map:
        save_map(corrected.map.grid(), options.save_map)
    notes = []
    if corrected.lost_at:
        notes.append(
            f"{options.log}: the scans stopped fitting the map {len(corrected.lost_at)} time(s), "
            f"first {corrected.lost_at[0] - log.time[0]:.1f} s into the log. The wheels bridged "
            "each gap. If it is often, check the lidar's mount in the robot file."
        )
        warn(*notes)
    return track._replace(poses=corrected.poses, covariances=corrected.covariances), tuple(notes)


def _report(log: WheelLog, track: Track) -> dict[str, Any]:
    report = {
        "rows": len(log.time),
        "pose": track.poses[-1],
        "slip_seconds": track.slip_seconds,
        "warnings": log.notes,
    }
    end = end_error(log, track.poses)
    if end is not None:
        row, error = end
        report["position_error"] = math.hypot(*error[:2])
        report["squared_mahalanobis"] = float(squared_mahalanobis(error, track.covariances[row]))
    return report


def _sentences(report: dict[str, Any]) -> list[str]:
    x, y, yaw = report["pose"]
    lines = [f"{report['rows']} rows. It ends at x {x:.4f} m, y {y:.4f} m, yaw {yaw:.4f} rad."]
    if "position_error" in report:
        side = "inside" if report["squared_mahalanobis"] <= CHI_SQUARED_95 else "outside"
        lines.append(
            f"The truth ends {100 * report['position_error']:.2f} cm away, {side} the 95% ellipse."
        )
    if report["slip_seconds"] > 0:
        lines.append(f"The wheels disagree, as in a slip, for {report['slip_seconds']:g} s.")
    return lines
