# Physically based materials in the generated studio: roughness grows to the right, and metalness toward the back.
params:
  color: "#f0a04b"
  columns: {default: 7, min: 2, max: 12}
  rows: {default: 4, min: 2, max: 8}

render:
  size: [1280, 720]
  background: "#2b3442"
  environment: {file: studio, intensity: 0.7}
  tone_mapping: neutral
  ambient_occlusion: {radius: 1}

nodes:
  - {camera: {fov: 19}, translate: [0, 1.7 * columns, 1.7 * columns], look_at: [0, 0.2, 0.12]}
  - light: {type: spot, cutoff: 32, inner_cutoff: 8, intensity: 0.95, radius: 1, shadows: true}
    translate: [-0.7 * columns, 1.5 * columns, 0.55 * columns]
    look_at: [0, 0, 0]
  - name: floor
    mesh: {type: plane, size: 60}
    material: {type: pbr, color: "#56657d", roughness: 0.8}
  - name: row
    repeat: {count: rows, as: row}
    children:
      - name: ball
        repeat: columns
        mesh: {type: sphere, radius: 0.46, segments: 64}
        translate: [1.15 * (i - (n - 1) / 2), 0.46, 1.4 * ((rows - 1) / 2 - row)]
        material: {type: pbr, color: color, metallic: row / (rows - 1), roughness: 0.04 + 0.96 * i / (n - 1)}
