"""URDF robots, read as ROS reads them."""
