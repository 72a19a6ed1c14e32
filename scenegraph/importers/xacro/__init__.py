"""xacro templates, expanded by ROS's own program."""
