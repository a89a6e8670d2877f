<?xml version="1.0"?>
<robot name="ackermann">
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
      <mass value="5.9136" />
      <inertia ixx="0.0549102" iyy="0.0998536" izz="0.145869" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.15 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.44 0.24 0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.15 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.44 0.32 0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="rear_left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2816" />
      <inertia ixx="0.000339093" iyy="0.000339093" izz="0.000339093" ixy="0" ixz="0" iyz="0" />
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
  <joint name="rear_left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="rear_left_wheel_link" />
    <origin xyz="0.0 0.12 0.05" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="140.8" velocity="24.0" />
  </joint>
  <link name="rear_right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2816" />
      <inertia ixx="0.000339093" iyy="0.000339093" izz="0.000339093" ixy="0" ixz="0" iyz="0" />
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
  <joint name="rear_right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="rear_right_wheel_link" />
    <origin xyz="0.0 -0.12 0.05" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="140.8" velocity="24.0" />
  </joint>
  <link name="front_left_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1408" />
      <inertia ixx="0.000234667" iyy="0.000234667" izz="0.000234667" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_left_steering_joint" type="revolute">
    <parent link="base_link" />
    <child link="front_left_wheel_steering_link" />
    <origin xyz="0.3 0.12 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="140.8" velocity="4.0" lower="-0.6981317007977318" upper="0.6981317007977318" />
  </joint>
  <link name="front_left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2816" />
      <inertia ixx="0.000339093" iyy="0.000339093" izz="0.000339093" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_left_wheel_joint" type="fixed">
    <parent link="front_left_wheel_steering_link" />
    <child link="front_left_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
  </joint>
  <link name="front_right_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1408" />
      <inertia ixx="0.000234667" iyy="0.000234667" izz="0.000234667" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_right_steering_joint" type="revolute">
    <parent link="base_link" />
    <child link="front_right_wheel_steering_link" />
    <origin xyz="0.3 -0.12 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="140.8" velocity="4.0" lower="-0.6981317007977318" upper="0.6981317007977318" />
  </joint>
  <link name="front_right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.2816" />
      <inertia ixx="0.000339093" iyy="0.000339093" izz="0.000339093" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_right_wheel_joint" type="fixed">
    <parent link="front_right_wheel_steering_link" />
    <child link="front_right_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0352" />
      <inertia ixx="2.14735e-05" iyy="2.14735e-05" izz="2.14735e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.03025" length="0.0605" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.15 0.0 0.1805" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: ackermann
wheels:
- {type: fixed, x: 0.0, y: 0.12, radius: 0.05, joint: rear_left_wheel_joint, max_speed: 24.0}
- {type: fixed, x: 0.0, y: -0.12, radius: 0.05, joint: rear_right_wheel_joint, max_speed: 24.0}
- {type: steered, x: 0.3, y: 0.12, radius: 0.05, steering_joint: front_left_steering_joint, steering_limit: 0.6981317007977318, steering_rate: 4.0, name: front_left_wheel}
- {type: steered, x: 0.3, y: -0.12, radius: 0.05, steering_joint: front_right_steering_joint, steering_limit: 0.6981317007977318, steering_rate: 4.0, name: front_right_wheel}
footprint:
  polygon:
  - [0.37, 0.16]
  - [-0.07, 0.16]
  - [-0.07, -0.16]
  - [0.37, -0.16]
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan, x: 0.15}
<wheel mount="rear_left_wheel_link" link="rear_left_wheel_link" />
    <wheel mount="rear_right_wheel_link" link="rear_right_wheel_link" />
    <wheel mount="front_left_wheel_steering_link" link="front_left_wheel_link" />
    <wheel mount="front_right_wheel_steering_link" link="front_right_wheel_link" />
  </robot_kinematics>
</robot>
