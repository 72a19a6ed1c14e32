# One cube three times, in one-, two- and three-point perspective. Edges that run parallel to the picture stay
# parallel in it; each other direction meets at a vanishing point.
render: {size: [1200, 480]}

meshes:
  unit_cube:
    type: indexed
    vertices: [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
    lines: [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]]

nodes:
  - {camera: {fov: 45}, translate: [0, 0, 3.3]}
  - name: cube
    repeat:
      as: view
      over:
        - {x: -1.9, yaw: 0, pitch: 0, color: "#1f4e8c"}      # only depth recedes
        - {x: 0.1, yaw: 35, pitch: 0, color: "#1d8a5b"}      # turned about the upright: width recedes too
        - {x: 1.9, yaw: 20, pitch: 30, color: "#c8452c"}       # tipped as well: all three recede
    mesh: unit_cube
    material: {color: view.color, line_width: 2.5}
    transform:
      - translate: [-0.5, -0.5, -0.5]
      - rotate: [0, view.yaw, 0]
      - rotate: [view.pitch, 0, 0]
      - translate: [view.x, 0, 0]
