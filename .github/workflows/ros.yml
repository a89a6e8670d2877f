name: ROS

on: [push, pull_request]

jobs:
  suite:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted]
    container:
      image: ros:${{ matrix.distro }}
      # The test of two computers makes network namespaces.
      options: --privileged
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/robot_kinematics
      - name: Install
        run: |
          apt-get update
          apt-get install --yes python3-pip
          rosdep update --rosdistro $ROS_DISTRO
          [ $ROS_DISTRO != humble ] || pip install 'trimesh<5'
          PIP_BREAK_SYSTEM_PACKAGES=1 rosdep install --yes --ignore-src --from-paths src
          apt-get install --yes python3-venv liburdfdom-tools iproute2 libfaketime ros-$ROS_DISTRO-teleop-twist-keyboard
      - name: Install Gazebo Harmonic
        if: matrix.distro == 'jazzy'
        run: apt-get install --yes ros-jazzy-ros-gz-sim ros-jazzy-ros-gz-bridge
      - name: Build and test
        run: |
          source /opt/ros/$ROS_DISTRO/setup.bash
          colcon build
          source install/setup.bash
          make --directory src/robot_kinematics test
