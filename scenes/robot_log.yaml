# A robot plays a log of its joint angles, with the trail of its hand and a clock.
#   scenegraph render robot_log.yaml -o robot_log.mp4
up: z
data: {run: robot/log.csv} # seconds, and a column of radians for each joint

render:
  look: studio
  view: {azimuth: 28, elevation: 30}
  overlay:
    - {text: "t = ${t:.2f} s", at: top-left, size: 24}
    - {text: "Elbow: ${degrees(interp(t, run.time, run.elbow)):.0f}°", at: top-right, size: 24}
    - {axes: true}

nodes:
  - name: robot
    model: {file: robot/arm.urdf, trajectory: run, joints: {grip: 0.012}}

overrides:
  robot/gripper:
    add:
      - name: hand
        translate: [0, 0, 0.155]
        trail: {color: "#1c7ed6", width: 3}
        text: {string: Hand, size: 20, color: "#1c7ed6", anchor: left, offset: [26, -14]}
