<?xml version="1.0"?>
<!-- A desk arm with a parallel gripper, made of primitives. Lengths are metres and angles radians. -->
<robot name="desk_arm">
  <material name="paint"><color rgba="0.98 0.5 0.12 1"/></material>
  <material name="casing"><color rgba="0.17 0.19 0.23 1"/></material>
  <material name="steel"><color rgba="0.78 0.8 0.84 1"/></material>

  <link name="base">
    <visual><origin xyz="0 0 0.015"/><geometry><cylinder radius="0.12" length="0.03"/></geometry><material name="casing"/></visual>
    <visual><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.085" length="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <link name="turret">
    <visual><origin xyz="0 0 0.02"/><geometry><cylinder radius="0.075" length="0.04"/></geometry><material name="paint"/></visual>
    <visual><origin xyz="0 0 0.065"/><geometry><box size="0.08 0.1 0.07"/></geometry><material name="paint"/></visual>
    <visual><origin xyz="0 0 0.1" rpy="1.5708 0 0"/><geometry><cylinder radius="0.05" length="0.12"/></geometry><material name="casing"/></visual>
    <visual><origin xyz="0 0 0.1" rpy="1.5708 0 0"/><geometry><cylinder radius="0.022" length="0.135"/></geometry><material name="steel"/></visual>
  </link>
  <link name="upper_arm">
    <visual><origin xyz="0 0 0.15"/><geometry><cylinder radius="0.034" length="0.3"/></geometry><material name="paint"/></visual>
    <visual><origin xyz="0 0 0.3" rpy="1.5708 0 0"/><geometry><cylinder radius="0.042" length="0.095"/></geometry><material name="casing"/></visual>
    <visual><origin xyz="0 0 0.3" rpy="1.5708 0 0"/><geometry><cylinder radius="0.018" length="0.11"/></geometry><material name="steel"/></visual>
  </link>
  <link name="forearm">
    <visual><origin xyz="0 0 0.09"/><geometry><cylinder radius="0.028" length="0.18"/></geometry><material name="paint"/></visual>
    <visual><origin xyz="0 0 0.23"/><geometry><cylinder radius="0.018" length="0.14"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.3"/><geometry><sphere radius="0.032"/></geometry><material name="casing"/></visual>
  </link>
  <link name="gripper">
    <visual><origin xyz="0 0 0.035"/><geometry><cylinder radius="0.02" length="0.05"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.065"/><geometry><box size="0.045 0.13 0.026"/></geometry><material name="paint"/></visual>
  </link>
  <link name="left_finger">
    <visual><origin xyz="0 0.006 0.04"/><geometry><box size="0.026 0.012 0.08"/></geometry><material name="casing"/></visual>
  </link>
  <link name="right_finger">
    <visual><origin xyz="0 -0.006 0.04"/><geometry><box size="0.026 0.012 0.08"/></geometry><material name="casing"/></visual>
  </link>

  <joint name="waist" type="continuous">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.05"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.1"/><axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="1.4" effort="20" velocity="2"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.3"/><axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="2.4" effort="20" velocity="2"/>
  </joint>
  <joint name="wrist" type="revolute">
    <parent link="forearm"/><child link="gripper"/><origin xyz="0 0 0.3"/><axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" effort="5" velocity="3"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="gripper"/><child link="left_finger"/><origin xyz="0 0 0.075"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.05" effort="5" velocity="0.2"/>
  </joint>
  <joint name="grip_mirror" type="prismatic">
    <parent link="gripper"/><child link="right_finger"/><origin xyz="0 0 0.075"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="0.05" effort="5" velocity="0.2"/><mimic joint="grip"/>
  </joint>
</robot>
