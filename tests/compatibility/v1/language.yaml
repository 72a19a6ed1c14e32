version: 1
include: [parts.yaml]
params: {count: 3, lit: true}
let:
  drawn: random(1, 2)
  rise: {keys: {0: 0, 1: 2, 3: 1}, ease: spline}
x-shared: &shared {scale: 1e-1, visible: yes}
render: {size: [96, 64], seed: 7, fps: 12, camera: eye, background: "#203040", antialias: ssaa}
nodes:
  - {name: eye, camera: {focal_length: 35, sensor_height: 24}, translate: [2, 3, 8], look_at: "limb[1]/end", up: [0.1, 1, 0]}
  - {name: euler, mesh: brick, translate: [-3, rise, 0], rotate: [10, 045, 30], scale: [1, -2, drawn], label: brick}
  - {<<: *shared, name: axis, mesh: torus, rotate: {axis: [1, 1, 0], angle: {keys: {0: 0, 2: 720}, ease: smooth, loop: pingpong}}}
  - {name: quaternion, mesh: cone, rotate: {keys: {0: {xyzw: [0, 0, 0, 1]}, 2: {wxyz: [1, 1, 0, 0]}}, loop: repeat}}
  - {name: steps, mesh: cylinder, transform: [{shear: {xy: 0.5}}, {scale: 0.5}, {translate: [2, 0, 0]}, {rotate: [0, 9 * t, 0]}]}
  - {name: rows, mesh: disk, matrix: [[1, 0, 0, 0], [0, 1, 0, -1], [0, 0, 2, 0], [0, 0, 0, 1]]}
  - use: limb
    repeat: {count: count, as: k}
    translate: "[k - n / 2, 0, 1] + normal([0, 0, 0], 0.1)"
    with: {length: 1 + k / 2, word: "${tag}${k}", paint: "hsv(120 * k, 1, 1)"}
  - {mesh: "${s.kind}", repeat: {over: [{kind: sphere, x: 3}, {kind: plane, x: 4}], as: s}, translate: [s.x, "choice([0, 1, 2])", 0]}
  - {name: pair, repeat: {over: [[1, 2], [3, 4]], as: [a, b]}, translate: [a // 2 % 3, "clamp(b, 0, 3) if lit else 0", "-smoothstep(0, 4, t)"]}
overrides:
  - limb[0]: null
    limb[2]: {scale: 0.5, add: [{name: extra, mesh: axes}]}
  - limb[2]: {translate: null}
