# Twenty labelled objects in a heap, where many hide each other and some cross the picture's edge.
render: {size: [640, 480]}
nodes:
  - {camera: {fov: 40}, translate: [0, 0.6, 0.6], look_at: [0, 0, 0]}
  - {mesh: {type: plane, size: 4}, material: gray}
  - repeat: 20
    mesh: "${['box', 'sphere', 'cone', 'torus', 'cylinder'][i % 5]}"
    label: "${['box', 'sphere', 'cone', 'torus', 'cylinder'][i % 5]}"
    scale: 0.1
    translate: "random([-0.35, 0.05, -0.3], [0.35, 0.15, 0.25])"
    rotate: "random([0, 0, 0], 360)"
    material: "hsv(random(0, 360), 0.7, 0.9)"
