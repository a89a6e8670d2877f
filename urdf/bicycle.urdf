<?xml version="1.0"?>
<robot name="bicycle">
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
      <origin xyz="0.15 0.0 0.05" />
      <mass value="4.8048" />
      <inertia ixx="0.0306806" iyy="0.081131" izz="0.104584" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.15 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.44 0.195 0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.15 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.44 0.26 0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="rear_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2288" />
      <inertia ixx="0.000275513" iyy="0.000275513" izz="0.000275513" ixy="0" ixz="0" iyz="0" />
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
  <joint name="rear_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="rear_wheel_link" />
    <origin xyz="0.0 0.0 0.05" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="114.4" velocity="24.0" />
  </joint>
  <link name="front_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1144" />
      <inertia ixx="0.000190667" iyy="0.000190667" izz="0.000190667" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_steering_joint" type="revolute">
    <parent link="base_link" />
    <child link="front_wheel_steering_link" />
    <origin xyz="0.3 0.0 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="114.4" velocity="4.0" lower="-0.6981317007977318" upper="0.6981317007977318" />
  </joint>
  <link name="front_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2288" />
      <inertia ixx="0.000275513" iyy="0.000275513" izz="0.000275513" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_wheel_joint" type="fixed">
    <parent link="front_wheel_steering_link" />
    <child link="front_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
  </joint>
  <link name="left_castor_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0572" />
      <inertia ixx="1.10205e-05" iyy="1.10205e-05" izz="1.10205e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02" />
      </geometry>
    </collision>
  </link>
  <joint name="left_castor_joint" type="fixed">
    <parent link="base_link" />
    <child link="left_castor_link" />
    <origin xyz="0.15 0.1 0.02" rpy="0 0 0.0" />
  </joint>
  <link name="right_castor_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0572" />
      <inertia ixx="1.10205e-05" iyy="1.10205e-05" izz="1.10205e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02" />
      </geometry>
      <material name="tyre" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02" />
      </geometry>
    </collision>
  </link>
  <joint name="right_castor_joint" type="fixed">
    <parent link="base_link" />
    <child link="right_castor_link" />
    <origin xyz="0.15 -0.1 0.02" rpy="0 0 0.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0286" />
      <inertia ixx="1.64805e-05" iyy="1.64805e-05" izz="1.64805e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0294" length="0.0588" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.15 0.0 0.1788" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: bicycle
wheels:
- {type: fixed, x: 0.0, y: 0.0, radius: 0.05, joint: rear_wheel_joint, max_speed: 24.0}
- {type: steered, x: 0.3, y: 0.0, radius: 0.05, steering_joint: front_steering_joint, steering_limit: 0.6981317007977318, steering_rate: 4.0, name: front_wheel}
- {type: castor, x: 0.15, y: 0.1, radius: 0.02, offset: 0.01, name: left_castor}
- {type: castor, x: 0.15, y: -0.1, radius: 0.02, offset: 0.01, name: right_castor}
footprint:
  polygon:
  - [0.37, 0.13]
  - [-0.07, 0.13]
  - [-0.07, -0.13]
  - [0.37, -0.13]
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan, x: 0.15}
<wheel mount="rear_wheel_link" link="rear_wheel_link" />
    <wheel mount="front_wheel_steering_link" link="front_wheel_link" />
    <wheel mount="left_castor_link" link="left_castor_link" />
    <wheel mount="right_castor_link" link="right_castor_link" />
  </robot_kinematics>
</robot>
