<?xml version="1.0"?>
<robot name="omni_steer">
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
      <mass value="9.3104" />
      <inertia ixx="0.171176" iyy="0.171176" izz="0.328347" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.17250000000000001" length="0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.23" length="0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="front_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2116" />
      <inertia ixx="0.000352667" iyy="0.000352667" izz="0.000352667" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_steering_joint" type="continuous">
    <parent link="base_link" />
    <child link="front_wheel_steering_link" />
    <origin xyz="0.17 0.0 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="211.6" velocity="6.0" />
  </joint>
  <link name="front_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4232" />
      <inertia ixx="0.000509603" iyy="0.000509603" izz="0.000509603" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
    </collision>
  </link>
  <joint name="front_wheel_joint" type="continuous">
    <parent link="front_wheel_steering_link" />
    <child link="front_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="211.6" velocity="24.0" />
  </joint>
  <link name="left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4232" />
      <inertia ixx="0.000509603" iyy="0.000509603" izz="0.000509603" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
    </collision>
  </link>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel_link" />
    <origin xyz="-0.085 0.147224318643355 0.05" rpy="0 0 3.665191429188092" />
    <axis xyz="0 1 0" />
    <limit effort="211.6" velocity="24.0" />
  </joint>
  <link name="right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.4232" />
      <inertia ixx="0.000509603" iyy="0.000509603" izz="0.000509603" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267948966 0 0" />
      <geometry>
        <cylinder radius="0.05" length="0.03" />
      </geometry>
    </collision>
  </link>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel_link" />
    <origin xyz="-0.085 -0.147224318643355 0.05" rpy="0 0 -0.5235987755982987" />
    <axis xyz="0 1 0" />
    <limit effort="211.6" velocity="24.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0529" />
      <inertia ixx="1.0494e-05" iyy="1.0494e-05" izz="1.0494e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.01725" length="0.0345" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.0 0.0 0.1545" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: omni_steer
wheels:
- {type: steered, x: 0.17, y: 0.0, radius: 0.05, joint: front_wheel_joint, max_speed: 24.0, steering_joint: front_steering_joint, steering_rate: 6.0}
- {type: swedish, x: -0.085, y: 0.147224318643355, radius: 0.05, joint: left_wheel_joint, heading: 3.665191429188092, max_speed: 24.0}
- {type: swedish, x: -0.085, y: -0.147224318643355, radius: 0.05, joint: right_wheel_joint, heading: -0.5235987755982987, max_speed: 24.0}
footprint: {radius: 0.23}
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan}
<wheel mount="front_wheel_steering_link" link="front_wheel_link" />
    <wheel mount="left_wheel_link" link="left_wheel_link" />
    <wheel mount="right_wheel_link" link="right_wheel_link" />
  </robot_kinematics>
</robot>
