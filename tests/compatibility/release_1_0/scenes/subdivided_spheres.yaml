# A tetrahedron after 0 to 5 subdivisions. Each one splits every triangle in four and pushes the new corners
# out to the sphere, so there are 4, 16, 64, 256, 1024 and 4096 triangles.
render: {size: [960, 640], view: front}

nodes:
  - name: step
    repeat: 6
    translate: [2.3 * (i % 3), -2.3 * (i // 3), 0]
    rotate: [15, 25, 0]
    children:
      - name: surface
        mesh: {type: subdivided_sphere, radius: 1, subdivisions: i}
        material: {color: "hsv(215 - 38 * i, 0.45, 0.98)", specular: 0.2}
      - name: edges
        mesh: {type: subdivided_sphere, radius: 1.003, subdivisions: i}
        material: {color: "#26303d", wireframe: true, line_width: 2 - 0.3 * i}
