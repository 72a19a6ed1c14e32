# One corner of a box on its way from model space, through world and eye space, to clip space.
#   scenegraph render spaces.yaml -o spaces.png
render:
  size: [1100, 620]
  view: {azimuth: 55, elevation: 20}
  overlay:
    - {text: From model to world to eye to clip space, at: top, size: 24}
    - at: bottom-left
      text: |-
        In model space, p = ${p:.2f}
        The model matrix takes it to world space: ${world:.2f}
        The view matrix takes it to eye space: ${eye:.2f}
        The projection takes it to clip space: ${clip:.2f}
        Dividing by w gives its place on the screen: ${[clip[0] / clip[3], clip[1] / clip[3]]:.2f}

params:
  turn: {default: 15, min: -180, max: 180} # of the box, in degrees
  fov: {default: 40, min: 20, max: 70}

let:
  p: [0.5, 0.5, 0.5]
  box_at: [-1.5, 1, -2.8]
  eye_at: [0, 1.2, 5]
  near: 2.2
  far: 10
  c: cos(radians(turn))
  s: sin(radians(turn))
  world: box_at + [c * p[0] + s * p[2], p[1], c * p[2] - s * p[0]]
  eye: world - eye_at # this camera is not turned
  focal: 1 / tan(radians(fov) / 2)
  clip: "[focal * eye[0] * 620 / 1100, focal * eye[1], far * (eye[2] + near) / (near - far), -eye[2]]"
  on_screen: eye_at + eye * near / -eye[2]

materials:
  mark: {type: unlit, color: "#d9480f", point_size: 11, point_shape: round, dash: [6, 4], line_width: 2}

nodes:
  - {mesh: {type: grid, size: 4, divisions: 4}, material: "#d5d9e0"}
  - name: world
    mesh: {type: axes, arrows: true, labels: true}
    text: {string: World, size: 20, anchor: top, offset: [0, 26]}

  - name: model
    translate: box_at
    rotate: [0, turn, 0]
    mesh: {type: axes, size: 1.2, arrows: true, labels: true}
    children:
      - {mesh: box, material: {color: "#7fb2e5", opacity: 0.45, edges: true}}
      - {translate: [0, -0.6, 0], text: {string: Model, size: 20, anchor: top, offset: [0, 18]}}

  - name: eye
    translate: eye_at
    camera: {fov: fov, near: near, far: far}
    mesh: {type: axes, size: 0.8, arrows: true, labels: true}
    text: {string: Eye, size: 20, anchor: top-right, offset: [-10, 16]}
    children:
      - {mesh: {type: frustum, camera: eye, depth: near}, material: {line_width: 2}}
      - name: screen
        mesh: {type: plane, size: [2 * near / focal * 1100 / 620, 2 * near / focal]}
        material: {type: unlit, color: "#ffd43b", opacity: 0.25}
        translate: [0, 0, -near]
        rotate: [90, 0, 0]
      - translate: [0, 1.4 * near / focal, -near]
        text: {string: "Clip space: x / w and y / w\nrun from −1 to 1 here", anchor: bottom, offset: [0, -8]}

  - {mesh: {type: line, points: [eye_at, world]}, material: mark}
  - {mesh: {type: indexed, vertices: [world, on_screen]}, material: {extends: mark, on_top: true}}
  - {translate: world, text: {string: p, size: 22, color: "#d9480f", anchor: bottom-left, offset: [8, -2]}}
