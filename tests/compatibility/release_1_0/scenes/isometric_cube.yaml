# The unit cube as an indexed wireframe, in an isometric view: parallel projection along a diagonal, so that
# all three axes are shortened alike and the outline is a regular hexagon. Try --view dimetric or trimetric.
render: {size: [600, 600], view: isometric}

meshes:
  unit_cube:
    type: indexed
    vertices: [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
    lines: [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]]

nodes:
  - {name: cube, mesh: unit_cube, material: {color: "#1f4e8c", line_width: 3}}
