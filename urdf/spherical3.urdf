<?xml version="1.0"?>
<robot name="spherical3">
  <material name="body">
    <color rgba="0.2 0.5 0.8 1" />
  </material>
  <material name="tyre">
    <color rgba="0.15 0.15 0.15 1" />
  </material>
  <material name="sensor">
    <color rgba="0.9 0.5 0.1 1" />
  </material>
  <link name="base_link" />
  <link name="body">
    <inertial>
      <origin xyz="0.0 0.0 0.05" />
      <mass value="8.5184" />
      <inertia ixx="0.143837" iyy="0.143837" izz="0.27486" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.165" length="0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.22" length="0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="front_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3872" />
      <inertia ixx="0.000466253" iyy="0.000466253" izz="0.000466253" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
    </collision>
  </link>
  <joint name="front_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="front_wheel_link" />
    <origin xyz="0.16 0.0 0.05" rpy="0 0 1.5707963267948966" />
    <axis xyz="0 1 0" />
    <limit effort="193.6" velocity="24.0" />
  </joint>
  <link name="left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3872" />
      <inertia ixx="0.000466253" iyy="0.000466253" izz="0.000466253" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
    </collision>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel_link" />
    <origin xyz="-0.08 0.13856406460551 0.05" rpy="0 0 3.665191429188092" />
    <axis xyz="0 1 0" />
    <limit effort="193.6" velocity="24.0" />
  </joint>
  <link name="right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3872" />
      <inertia ixx="0.000466253" iyy="0.000466253" izz="0.000466253" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.05" />
      </geometry>
    </collision>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel_link" />
    <origin xyz="-0.08 -0.13856406460551 0.05" rpy="0 0 -0.5235987755982987" />
    <axis xyz="0 1 0" />
    <limit effort="193.6" velocity="24.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0484" />
      <inertia ixx="8.7846e-06" iyy="8.7846e-06" izz="8.7846e-06" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0165" length="0.033" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.0 0.0 0.153" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: spherical3
wheels:
- {type: spherical, x: 0.16, y: 0.0, radius: 0.05, joint: front_wheel_joint, heading: 1.5707963267948966, max_speed: 24.0}
- {type: spherical, x: -0.08, y: 0.13856406460551, radius: 0.05, joint: left_wheel_joint, heading: 3.665191429188092, max_speed: 24.0}
- {type: spherical, x: -0.08, y: -0.13856406460551, radius: 0.05, joint: right_wheel_joint, heading: -0.5235987755982987, max_speed: 24.0}
footprint: {radius: 0.22}
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan}
<wheel mount="front_wheel_link" link="front_wheel_link" />
    <wheel mount="left_wheel_link" link="left_wheel_link" />
    <wheel mount="right_wheel_link" link="right_wheel_link" />
  </robot_kinematics>
</robot>
