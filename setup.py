from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "robot_kinematics"
NODES = (
    "odometry",
    "controller",
    "arbiter",
    "hardware_bridge",
    "simulator",
    "navigator",
    "localizer",
    "graph",
)
# Community builds of ROS for machines without a distribution: Jazzy on Python 3.12, else Kilted.
WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version"
KILTED = f"{WHEELS} != '3.12' and python_version < '3.14'"
JAZZY = f"{WHEELS} == '3.12'"
MESSAGES = ("nav-msgs", "sensor-msgs", "std-srvs", "diagnostic-msgs", "visualization-msgs")


def shared_files() -> list[tuple[str, list[str]]]:
    folders: dict[str, list[str]] = {}
    for top in ("config", "launch", "urdf"):
        for path in sorted(Path(top).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                folders.setdefault(f"share/{PACKAGE}/{path.parent}", []).append(str(path))
    return list(folders.items())


setup(
    name=PACKAGE,
    version="1.1.0",
    description="Odometry, control, a collision guard, navigation and a motor bridge for ROS 2",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={PACKAGE: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *shared_files(),
    ],
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "PyYAML>=5.4",
        "matplotlib>=3.5",
        "pillow>=9.0",
        "pycollada>=0.6",
        "pyserial>=3.5",
        "tqdm>=4.57",
        "trimesh>=4.0; python_version >= '3.11'",
        # Version 5 does not load with NumPy 1.21, which Ubuntu 22.04 has beside Python 3.10.
        "trimesh>=4.0,<5; python_version < '3.11'",
        "xacro>=2.0",
    ],
    extras_require={
        "standalone": [
            f"ros-rclpy[fastrtps]==9.1.2; {KILTED}",
            *(f"ros-{name}==5.5.1; {KILTED}" for name in MESSAGES),
            f"ros-jazzy-rclpy==7.1.6; {JAZZY}",
            f"ros-jazzy-rmw-fastrtps-cpp==8.4.3; {JAZZY}",
            *(f"ros-jazzy-{name}==5.3.6; {JAZZY}" for name in MESSAGES),
        ],
        "gpio": ["gpiozero>=2.0"],
        "bags": ["rosbags>=0.11"],
        "test": ["pytest", "hypothesis", "psutil"],
        # Checkers, and the independent implementations that tests compare with.
        "dev": [
            *(
                "pytest-xdist",
                "pytest-timeout",
                "ruff==0.17.8",
                "mypy==2.5.0",
                "import-linter",
                "types-PyYAML",
                "mkdocs>=1.6,<2",
                "pre-commit",
            ),
            *("mujoco>=3.3", "rsplan", "robotpy-wpimath<2027; platform_machine == 'x86_64'"),
        ],
    },
    entry_points={
        "console_scripts": [
            f"robot-kinematics = {PACKAGE}.cli:main",
            *(f"{node}_node = {PACKAGE}.nodes.{node}:main" for node in NODES),
        ],
    },
)
