<?xml version="1.0"?>
<robot name="differential">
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
      <mass value="6.3504" />
      <inertia ixx="0.0733603" iyy="0.0981269" izz="0.161935" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.42 0.27 0.095" />
      </geometry>
      <material name="body" />
    </visual>
    <collision>
      <origin xyz="0.0 0.0 0.0725" rpy="0 0 0" />
      <geometry>
        <box size="0.42 0.36 0.095" />
      </geometry>
    </collision>
  </link>
  <joint name="body_joint" type="fixed">
    <parent link="base_link" />
    <child link="body" />
    <origin xyz="0 0 0" rpy="0 0 0" />
  </joint>
  <link name="left_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3024" />
      <inertia ixx="0.00036414" iyy="0.00036414" izz="0.00036414" ixy="0" ixz="0" iyz="0" />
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
    <origin xyz="0.0 0.16 0.05" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="151.2" velocity="24.0" />
  </joint>
  <link name="right_wheel_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.3024" />
      <inertia ixx="0.00036414" iyy="0.00036414" izz="0.00036414" ixy="0" ixz="0" iyz="0" />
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
    <origin xyz="0.0 -0.16 0.05" rpy="0 0 0.0" />
    <axis xyz="0 1 0" />
    <limit effort="151.2" velocity="24.0" />
  </joint>
  <link name="front_castor_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0756" />
      <inertia ixx="1.45656e-05" iyy="1.45656e-05" izz="1.45656e-05" ixy="0" ixz="0" iyz="0" />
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
  <joint name="front_castor_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_castor_link" />
    <origin xyz="0.15 0.0 0.02" rpy="0 0 0.0" />
  </joint>
  <link name="rear_castor_link">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0756" />
      <inertia ixx="1.45656e-05" iyy="1.45656e-05" izz="1.45656e-05" ixy="0" ixz="0" iyz="0" />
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
  <joint name="rear_castor_joint" type="fixed">
    <parent link="base_link" />
    <child link="rear_castor_link" />
    <origin xyz="-0.15 0.0 0.02" rpy="0 0 0.0" />
  </joint>
  <link name="laser">
    <inertial>
      <origin xyz="0 0 0" />
      <mass value="0.0378" />
      <inertia ixx="1.08502e-05" iyy="1.08502e-05" izz="1.08502e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.02075" length="0.0415" />
      </geometry>
      <material name="sensor" />
    </visual>
  </link>
  <joint name="laser_joint" type="fixed">
    <parent link="base_link" />
    <child link="laser" />
    <origin xyz="0.1 0.0 0.1615" rpy="0 0 0.0" />
  </joint>
  <robot_kinematics>
version: 1
name: differential
wheels:
- {type: fixed, x: 0.0, y: 0.16, radius: 0.05, joint: left_wheel_joint, max_speed: 24.0}
- {type: fixed, x: 0.0, y: -0.16, radius: 0.05, joint: right_wheel_joint, max_speed: 24.0}
- {type: castor, x: 0.15, y: 0.0, radius: 0.02, offset: 0.02, name: front_castor}
- {type: castor, x: -0.15, y: 0.0, radius: 0.02, offset: 0.02, name: rear_castor}
footprint: {length: 0.42, width: 0.36}
limits: {speed: 1.0, turn_rate: 2.5, acceleration: 1.5, turn_acceleration: 4.0}
sensors:
- {type: lidar, name: laser, topic: scan, x: 0.1}
<wheel mount="left_wheel_link" link="left_wheel_link" />
    <wheel mount="right_wheel_link" link="right_wheel_link" />
    <wheel mount="front_castor_link" link="front_castor_link" />
    <wheel mount="rear_castor_link" link="rear_castor_link" />
  </robot_kinematics>
</robot>
