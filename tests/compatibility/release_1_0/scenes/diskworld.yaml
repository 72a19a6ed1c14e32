# "Diskworld 2" from David J. Eck's Introduction to Computer Graphics, written as data.
# A car drives round a small world while the sun circles it. At night the lamp and the headlights come on.
render: {size: [600, 600], background: black, color_space: raw, antialias: msaa, duration: 12}

let:
  night: 3 <= t % 12 < 9

materials:
  default: {specular: 0.1, shininess: 16}

prefabs:
  tree:
    nodes:
      - {name: trunk, mesh: {type: cylinder, radius: 0.25}, translate: [0, 0.5, 0], material: [0.5, 0.3, 0.1]}
      - {name: crown, mesh: {type: cone, radius: 0.75, height: 2}, translate: [0, 1.8, 0], material: [0, 0.8, 0]}

  wheel:
    nodes:
      - name: tyre
        mesh: {type: torus, radius: 0.75, tube: 0.25, segments: 16}
        rotate: [90, 0, 0]
        material: [0, 0, 0.7]
      - name: spoke
        repeat: 3
        mesh: {type: cylinder, radius: 0.05, height: 1.8}
        rotate: [0, 0, 60 * i]
        material: [0.9, 0.9, 0.6]

  car:  # faces its own -X
    nodes:
      - {name: body, mesh: {type: box, size: [6, 1.2, 3]}, translate: [0, 0.6, 0], material: red}
      - {name: cabin, mesh: {type: box, size: [3, 1, 2.8]}, translate: [0.5, 1.4, 0], material: red}
      - name: headlamp
        repeat: {over: [1, -1], as: z}
        translate: [-3, 0.6, z]
        children:
          - mesh: sphere
            scale: [0.2, 0.5, 0.5]
            material: {color: [1, 1, 0.3], emissive: "[0.4, 0.4, 0] if night else black"}
          - light: {type: spot, color: [0.5, 0.5, 0.4], direction: [-1, 0, 0], cutoff: 22.5, exponent: 5}
            rotate: [0, -15, 0]
            visible: night
      - name: axle
        repeat: {over: [2.5, -2.5], as: x}
        translate: [x, 0, 0]
        children:
          - {name: rod, mesh: {type: cylinder, radius: 0.1, height: 4.3}, rotate: [90, 0, 0], material: [0.8, 0.7, 0]}
          - {use: wheel, repeat: {over: [2, -2], as: z}, translate: [0, 0, z], rotate: [0, 0, 600 * t]}

nodes:
  - name: eye
    camera: {fov: 45, near: 1, far: 50}
    translate: 17 * normalize([0, 1, 2])
    look_at: [0, 0, 0]
    light: {type: point, color: 0.2}

  - name: ground
    mesh: {type: cylinder, radius: 5.5, height: 0.5, segments: 64}
    translate: [0, -0.3, 0]
    material: [0.1, 0.4, 0.1]
  - {name: road, mesh: {type: disk, radius: 4.8, inner_radius: 3.3, segments: 40}, material: [0.7, 0.7, 0.8]}

  - name: lamp
    children:
      - {name: post, mesh: {type: cylinder, radius: 0.075, height: 1.5}, translate: [0, 0.75, 0], material: [0.8, 0.8, 1]}
      - name: globe
        mesh: {type: sphere, radius: 0.15}
        translate: [0, 1.5, 0]
        material: {color: 0.3, emissive: "[0.5, 0.5, 0] if night else black"}
        children: [{light: {type: point, color: [1, 1, 0.8], attenuation: 2}, visible: night}]

  - name: sky
    rotate: [0, 0, 30 * t]
    children:
      - name: sun
        mesh: {type: sphere, radius: 0.4}
        translate: [0, 6.5, 0]
        material: {color: 0.3, emissive: "0.1 if night else [0.7, 0.7, 0]"}
      - {name: sunlight, light: {type: directional, direction: [0, -1, 0], color: [0.6, 0.6, 0.5]}, visible: not night}

  - use: tree
    repeat:
      as: [x, z, size, turn]
      over: [[1, 0, 0.7, 0], [-0.5, -1, 0.5, 0], [-1.5, 2, 0.7, 0], [-1, 5.2, 0.25, 0],
             [5.1, 0.5, 0.3, 0], [5.1, -0.5, 0.35, 0], [5.3, 0, 0.5, 0],
             [5.1, 0.5, 0.3, 70], [5.1, -0.5, 0.35, 70], [5.3, 0, 0.5, 123]]
    transform: [{scale: size}, {translate: [x, 0, z]}, {rotate: [0, turn, 0]}]

  - name: pivot
    rotate: [0, -60 * t, 0]
    children: [{use: car, translate: [0, 0.3, 4], scale: 0.3}]
