# One subject through four cameras. Each lens stands back just enough to keep the red ball the same size, so
# only the perspective changes. See them all with: --camera all -o "lenses-{camera}.png".
render: {background: "#eef2f7", camera: 50mm}

let:
  aim: [0, 0.6, 0]
  toward_eye: normalize([0.3, 0.3, 1])
  height: 5.4    # of the view, at the ball

nodes:
  - {name: orthographic, camera: {type: orthographic, height: height}, translate: aim + 30 * toward_eye, look_at: aim}
  - {name: 18mm, camera: {focal_length: 18}, translate: aim + height * 18 / 24 * toward_eye, look_at: aim}
  - {name: 50mm, camera: {focal_length: 50}, translate: aim + height * 50 / 24 * toward_eye, look_at: aim}
  - {name: 200mm, camera: {focal_length: 200}, translate: aim + height * 200 / 24 * toward_eye, look_at: aim}

  - {light: {type: ambient, intensity: 0.35}}
  - {light: {type: directional, direction: [1, -2.5, -1.6], intensity: 0.85, shadows: true}}

  - {name: ball, mesh: {type: sphere, radius: 0.6, segments: 64}, translate: aim, material: "#d8402c"}
  - name: floor
    mesh: {type: plane, size: [4.4, 7.7]}
    translate: [0, 0, -2.3]
    material: {texture: {file: checker, scale: [0.5, 0.875]}, color: "#dfe5ee", specular: 0}
  - name: column
    repeat: 10
    translate: [3.4 * (i % 2) - 1.7, 0, 0.9 - 1.6 * (i // 2)]
    material: "#f1e3c8"
    children:
      - {mesh: {type: cylinder, radius: 0.17, height: 1.6}, translate: [0, 0.8, 0]}
      - {mesh: {type: box, size: [0.48, 0.12, 0.48]}, repeat: 2, translate: [0, 0.06 + 1.6 * i, 0]}
