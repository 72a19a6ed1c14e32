# One corner of a box on its way from model space, through world and eye space, to clip space.
#   scenegraph render spaces.yaml -o spaces.png
render:
  size: [1100, 680]
  view: {azimuth: 56, elevation: 15}
  overlay:
    - {text: From model to world to eye to clip space, at: top, size: 28}
    - at: bottom-left
      size: 20
      text: |-
        Model space:  p = ${p:.2f}
        World space:  M p = ${world:.2f}
        Eye space:  V M p = ${eye:.2f}
        Clip space:  P V M p = [x, y, z, w] = ${clip:.2f}
        On the screen:  p′ = [x / w, y / w] = ${[clip[0] / clip[3], clip[1] / clip[3]]:.2f}

params:
  turn: {default: 10, min: -180, max: 180} # of the box, in degrees
  fov: {default: 36, min: 30, max: 70}

let:
  p: [0.5, 0.5, 0.5]
  box_at: [-1.4, 1.75, -3]
  eye_at: [0, 0.9, 5.4]
  near: 2.2
  far: 12
  aspect: 1100 / 680
  c: cosd(turn)
  s: sind(turn)
  world: box_at + [c * p[0] + s * p[2], p[1], c * p[2] - s * p[0]]
  eye: world - eye_at # this camera is not turned
  focal: 1 / tand(fov / 2)
  clip: "[focal * eye[0] / aspect, focal * eye[1], far * (eye[2] + near) / (near - far), -eye[2]]"
  on_screen: eye_at + eye * near / -eye[2]

materials:
  mark: {type: unlit, color: "#d9480f", point_size: 11, point_shape: round, dash: [6, 4], line_width: 2}

nodes:
  - {mesh: {type: grid, size: 3, divisions: 6}, material: "#d5d9e0"}
  - name: world
    mesh: {type: axes, size: 0.9, arrows: true, labels: true}
    text: {string: World, size: 22, anchor: top, offset: [0, 36]}

  - name: model
    translate: box_at
    rotate: [0, turn, 0]
    mesh: {type: axes, size: 1.3, arrows: true, labels: true}
    children:
      - {mesh: box, material: {color: "#7fb2e5", opacity: 0.45, edges: true}}
      - {translate: [0, -0.6, 0], text: {string: Model, size: 22, anchor: top, offset: [0, 20]}}

  - name: eye
    translate: eye_at
    camera: {fov: fov, near: near, far: far}
    mesh: {type: axes, size: 0.8, arrows: true, labels: true}
    text: {string: Eye, size: 22, anchor: top-right, offset: [-10, 20]}
    children:
      - {mesh: {type: frustum, camera: eye, depth: near}, material: {line_width: 2}}
      - name: screen
        mesh: {type: plane, size: [2 * near / focal * aspect, 2 * near / focal]}
        material: {type: unlit, color: "#ffd43b", opacity: 0.25}
        translate: [0, 0, -near]
        rotate: [90, 0, 0]
      - translate: [near / focal * aspect, -near / focal, -near]
        text: {string: "Screen: x / w and y / w\nrun from −1 to 1", size: 18, anchor: top, offset: [0, 8]}

  - {mesh: {type: line, points: [eye_at, world]}, material: mark}
  - {mesh: {type: indexed, vertices: [world, on_screen]}, material: {extends: mark, on_top: true}}
  - {translate: world, text: {string: p, size: 24, color: "#d9480f", anchor: bottom-left, offset: [8, -2]}}
  - {translate: on_screen, text: {string: p′, size: 24, color: "#d9480f", anchor: bottom-right, offset: [-4, 0]}}
