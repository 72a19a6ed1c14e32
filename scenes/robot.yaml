# A URDF robot lifts a block, shows it, and puts it back.
#   scenegraph render robot.yaml -o robot.gif
up: z
render: {background: "#f4f6f9", duration: 6, ambient_occlusion: true, ground: true}

let:
  # Shoulder and elbow, in degrees: raised, then down at the block.
  bend: {keys: {0: [10, 85], 1.2: [45, 90], 1.8: [45, 90], 3: [5, 70]}, ease: smooth, loop: pingpong}
  holding: 1.7 < t % 6 < 4.3

nodes:
  - name: robot
    model:
      file: robot/arm.urdf
      joints:
        waist: {keys: {0: -20, 1: 0, 2: 0, 3: -70}, ease: smooth, loop: pingpong}
        shoulder: bend[0]
        elbow: bend[1]
        wrist: 180 - bend[0] - bend[1] # keeps the gripper pointing down
        grip: {keys: {0: 0.05, 1.2: 0.05, 1.7: 0.025, 3: 0.025}, loop: pingpong} # the other finger mimics this one

  - {name: block, mesh: {type: box, size: 0.05}, material: teal, translate: [0.4243, 0, 0.025], visible: not holding}
  - name: table
    mesh: {type: cylinder, radius: 0.46, height: 0.03, segments: 96}
    material: {color: "#c5cedb", specular: 0}
    translate: [0.12, 0, -0.015]

  - {camera: {fov: 32}, translate: [0.9, -1.45, 0.8], look_at: [0.12, 0, 0.13]}
  - light: {type: ambient, intensity: 0.45}
  - light: {type: directional, direction: [0.3, 0.7, -1], intensity: 0.7, angle: 12, shadows: true}

# Links are nodes, so things can be fixed to them.
overrides:
  robot/gripper:
    add:
      - {name: load, mesh: {type: box, size: 0.05}, material: teal, translate: [0, 0, 0.125], visible: holding}
