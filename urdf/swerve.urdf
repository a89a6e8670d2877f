<?xml version="1.0"?>
<robot name="swerve">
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
      <mass value="6.7032" />
      <inertia ixx="0.0857032" iyy="0.103578" izz="0.179199" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.42 0.285 0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.42 0.38 0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="front_left_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1596" />
      <inertia ixx="0.000266" iyy="0.000266" izz="0.000266" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_left_steering_joint" type="continuous">
    <parent link="base_link" />
    <child link="front_left_wheel_steering_link" />
    <origin xyz="0.15 0.13 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="159.6" velocity="6.0" />
  </joint>
  <link name="front_left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3192" />
      <inertia ixx="0.00038437" iyy="0.00038437" izz="0.00038437" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_left_wheel_joint" type="continuous">
    <parent link="front_left_wheel_steering_link" />
    <child link="front_left_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="159.6" velocity="24.0" />
  </joint>
  <link name="front_right_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1596" />
      <inertia ixx="0.000266" iyy="0.000266" izz="0.000266" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="front_right_steering_joint" type="continuous">
    <parent link="base_link" />
    <child link="front_right_wheel_steering_link" />
    <origin xyz="0.15 -0.13 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="159.6" velocity="6.0" />
  </joint>
  <link name="front_right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3192" />
      <inertia ixx="0.00038437" iyy="0.00038437" izz="0.00038437" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_right_wheel_joint" type="continuous">
    <parent link="front_right_wheel_steering_link" />
    <child link="front_right_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="159.6" velocity="24.0" />
  </joint>
  <link name="rear_left_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1596" />
      <inertia ixx="0.000266" iyy="0.000266" izz="0.000266" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="rear_left_steering_joint" type="continuous">
    <parent link="base_link" />
    <child link="rear_left_wheel_steering_link" />
    <origin xyz="-0.15 0.13 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="159.6" velocity="6.0" />
  </joint>
  <link name="rear_left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3192" />
      <inertia ixx="0.00038437" iyy="0.00038437" izz="0.00038437" ixy="0" ixz="0" iyz="0" />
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
    <parent link="rear_left_wheel_steering_link" />
    <child link="rear_left_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="159.6" velocity="24.0" />
  </joint>
  <link name="rear_right_wheel_steering_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.1596" />
      <inertia ixx="0.000266" iyy="0.000266" izz="0.000266" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="rear_right_steering_joint" type="continuous">
    <parent link="base_link" />
    <child link="rear_right_wheel_steering_link" />
    <origin xyz="-0.15 -0.13 0.05" rpy="0 0 0.0" />
    <axis xyz="0 0 1.0" />
    <limit effort="159.6" velocity="6.0" />
  </joint>
  <link name="rear_right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3192" />
      <inertia ixx="0.00038437" iyy="0.00038437" izz="0.00038437" ixy="0" ixz="0" iyz="0" />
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
    <parent link="rear_right_wheel_steering_link" />
    <child link="rear_right_wheel_link" />
    <origin xyz="0.0 0.0 0.0" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="159.6" velocity="24.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0399" />
      <inertia ixx="1.20116e-05" iyy="1.20116e-05" izz="1.20116e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.02125" length="0.0425" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.1 0.0 0.1625" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: swerve
wheels:
- {type: steered, x: 0.15, y: 0.13, radius: 0.05, joint: front_left_wheel_joint, max_speed: 24.0, steering_joint: front_left_steering_joint, steering_rate: 6.0}
- {type: steered, x: 0.15, y: -0.13, radius: 0.05, joint: front_right_wheel_joint, max_speed: 24.0, steering_joint: front_right_steering_joint, steering_rate: 6.0}
- {type: steered, x: -0.15, y: 0.13, radius: 0.05, joint: rear_left_wheel_joint, max_speed: 24.0, steering_joint: rear_left_steering_joint, steering_rate: 6.0}
- {type: steered, x: -0.15, y: -0.13, radius: 0.05, joint: rear_right_wheel_joint, max_speed: 24.0, steering_joint: rear_right_steering_joint, steering_rate: 6.0}
footprint: {length: 0.42, width: 0.38}
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan, x: 0.1}
<wheel mount="front_left_wheel_steering_link" link="front_left_wheel_link" />
    <wheel mount="front_right_wheel_steering_link" link="front_right_wheel_link" />
    <wheel mount="rear_left_wheel_steering_link" link="rear_left_wheel_link" />
    <wheel mount="rear_right_wheel_steering_link" link="rear_right_wheel_link" />
  </robot_kinematics>
</robot>
