# A fairground carousel at dusk: prefabs inside prefabs, and repeats inside repeats. The whole ride turns, each
# horse bobs on its pole, and the bulbs chase round the canopy. Try: -o carousel.mp4 --set horses=10
params:
  horses: {default: 8, min: 2, max: 12}
  paint: "#d12f3f"

let:
  panels: 20
  half: 180 / panels    # half the angle of one panel

render:
  size: [1280, 720]
  duration: 12
  background: "#171a36"
  environment: {file: studio, intensity: 0.3}
  tone_mapping: neutral
  exposure: 1.15

materials:
  default: {specular: 0.35, shininess: 50}
  gold: {type: pbr, color: "#ffc95c", metallic: 0.85, roughness: 0.32, emissive: "#4a3008"}
  cream: {color: "#fff1d6"}

meshes:
  panel:    # one tapering strip of a tent roof
    type: indexed
    vertices:
      - [4.3, 0, 4.3 * tand(half)]
      - [4.3, 0, -4.3 * tand(half)]
      - [2.7, 0.55, -2.7 * tand(half)]
      - [2.7, 0.55, 2.7 * tand(half)]
      - [1.2, 1.25, -1.2 * tand(half)]
      - [1.2, 1.25, 1.2 * tand(half)]
      - [0, 2.1, 0]
    faces: [[0, 1, 2, 3], [3, 2, 4, 5], [5, 4, 6]]

prefabs:
  leg:
    params: {hip: 0, knee: 0}
    nodes:
      - rotate: [0, 0, hip]
        children:
          - {mesh: {type: capsule, radius: 0.07, height: 0.3, segments: 12}, translate: [0, -0.17, 0]}
          - translate: [0, -0.34, 0]
            rotate: [0, 0, knee]
            children:
              - {mesh: {type: capsule, radius: 0.048, height: 0.28, segments: 12}, translate: [0, -0.14, 0]}
              - {mesh: {type: cylinder, radius: 0.06, height: 0.08, segments: 12}, translate: [0, -0.33, 0], material: gold}

  rider:
    params: {shirt: red}
    nodes:
      - {name: body, mesh: {type: capsule, radius: 0.125, height: 0.2, segments: 16}, translate: [0, 0.22, 0], material: shirt}
      - {name: head, mesh: {type: sphere, radius: 0.12}, translate: [0.02, 0.55, 0], material: "choice([#f3c9a5, #c98e62, #8a5a3c])"}
      - {name: hat, mesh: {type: cone, radius: 0.1, height: 0.2}, translate: [0, 0.73, 0], material: shirt}
      - name: side
        repeat: {over: [1, -1], as: z}
        children:
          - {mesh: {type: capsule, radius: 0.04, height: 0.26, segments: 12}, translate: [0.15, 0.3, 0.1 * z], rotate: [0, 25 * z, 80], material: shirt}
          - {mesh: {type: capsule, radius: 0.055, height: 0.3, segments: 12}, translate: [0.06, -0.08, 0.2 * z], rotate: [-22 * z, 0, 18], material: "#2f3f73"}

  horse:    # faces its own +X
    params: {hue: 0}
    nodes:
      - {name: body, mesh: {type: capsule, radius: 0.22, height: 0.62, segments: 24}, rotate: [0, 0, 90]}
      - {name: neck, mesh: {type: capsule, radius: 0.125, height: 0.36, segments: 16}, translate: [0.46, 0.27, 0], rotate: [0, 0, -28]}
      - {name: head, mesh: {type: capsule, radius: 0.1, height: 0.24, segments: 16}, translate: [0.66, 0.44, 0], rotate: [0, 0, 58]}
      - {name: ear, repeat: 2, mesh: {type: cone, radius: 0.04, height: 0.14}, translate: [0.54, 0.62, 0.12 * i - 0.06]}
      - {name: mane, repeat: 5, mesh: {type: sphere, radius: 0.075, segments: 12}, translate: [0.25 + 0.05 * i, 0.24 + 0.08 * i, 0], material: gold}
      - {name: tail, mesh: sphere, scale: [0.13, 0.5, 0.12], translate: [-0.62, -0.08, 0], rotate: [0, 0, -32], material: gold}
      - {name: saddle, mesh: {type: cylinder, radius: 0.235, height: 0.36}, translate: [-0.1, 0, 0], rotate: [0, 0, 90], material: "hsv(hue + 180, 0.7, 0.85)"}
      - {name: foreleg, use: leg, repeat: 2, translate: [0.34, -0.08, 0.22 * i - 0.11], with: {hip: 75 - 30 * i, knee: -85}}
      - {name: hindleg, use: leg, repeat: 2, translate: [-0.34, -0.08, 0.22 * i - 0.11], with: {hip: -15 - 20 * i, knee: -30}}
      - {use: rider, translate: [-0.17, 0.2, 0], with: {shirt: "hsv(hue, 0.75, 0.95)"}}

  bulb:
    params: {phase: 0}
    nodes:
      - mesh: {type: sphere, radius: 0.06, segments: 12}
        material: {type: unlit, color: "mix(#ffb13d, #fffbe6, 0.6 + 0.4 * sin(tau * t - phase))"}
        cast_shadow: false

nodes:
  - {camera: {fov: 33}, translate: [0, 4.1, 17.6], look_at: [0, 2.5, 0]}
  - {name: moonlight, light: {type: directional, direction: [0.6, -0.75, -0.55], color: "#c2ccff", intensity: 0.55, shadows: true}}
  - name: lamp
    repeat: 3
    transform: [{translate: [0, 3.5, 2.2]}, {rotate: [0, 120 * i, 0]}]
    light: {type: point, color: "#ffd9a0", intensity: 1.3, attenuation: {quadratic: 0.07}, shadows: i == 0}
  - {name: fairground glow, light: {type: directional, direction: [-0.4, -0.2, -1], color: "#ffe2b8", intensity: 0.3}}
  - {name: ground, mesh: {type: disk, radius: 7, segments: 128}, material: {color: "#555a86", specular: 0}}

  - name: lamp post
    repeat: {over: [-6.1, 6.1], as: x}
    translate: [x, 0, -0.5]
    material: "#6d86a8"
    children:
      - {mesh: {type: cone, radius: 0.22, height: 0.7}, translate: [0, 0.35, 0]}
      - {mesh: {type: cylinder, radius: 0.05, height: 2.9}, translate: [0, 1.45, 0]}
      - {mesh: {type: sphere, radius: 0.24}, translate: [0, 3.05, 0], material: {type: unlit, color: "#fff0c4"}}
      - {mesh: {type: cone, radius: 0.3, height: 0.22}, translate: [0, 3.33, 0]}

  - name: star
    repeat: 220
    mesh: {type: indexed, vertices: [[0, 0, 0]]}
    translate: random([-24, -2, -25], [24, 14, -25])
    material: {color: "mix(#3a4070, white, random() ** 2)", point_size: 2}

  - name: ride
    rotate: [0, 30 * t, 0]
    children:
      - {name: step, mesh: {type: cylinder, radius: 4.5, height: 0.2, segments: 96}, translate: [0, 0.1, 0], material: paint}
      - {name: deck, mesh: {type: cylinder, radius: 4.1, height: 0.2, segments: 96}, translate: [0, 0.3, 0], material: "#a8743f"}
      - {name: trim, repeat: 2, mesh: {type: torus, radius: 4.5 - 0.4 * i, tube: 0.035, segments: 96}, translate: [0, 0.2 + 0.2 * i, 0], material: gold}
      - {name: drum, mesh: {type: cylinder, radius: 0.95, height: 4.4, segments: 48}, translate: [0, 2.6, 0], material: "#1f8f96"}
      - {name: band, repeat: 3, mesh: {type: torus, radius: 0.97, tube: 0.07, segments: 48}, translate: [0, 0.47 + 1.4 * i, 0], material: gold}
      - {name: rib, repeat: 12, mesh: {type: cylinder, radius: 0.035, height: 4}, transform: [{translate: [0.96, 2.4, 0]}, {rotate: [0, 30 * i, 0]}], material: cream}

      - name: mount
        repeat: {count: horses, as: k}
        transform: [{translate: [0, 0, 3.15]}, {rotate: [0, 360 * k / n + 12, 0]}]
        children:
          - {name: pole, mesh: {type: cylinder, radius: 0.035, height: 4}, translate: [0.18, 2.4, 0], material: gold}
          - use: horse
            material: cream
            translate: [0, 1.7 + 0.3 * sin(tau * t / 3 + pi * k + 1), 0]
            rotate: [0, 0, 7 * cos(tau * t / 3 + pi * k + 1)]
            scale: 1.15
            with: {hue: 360 * k / horses}

      - name: canopy
        translate: [0, 4.15, 0]
        children:
          - name: sector
            repeat: {count: panels, as: k}
            rotate: [0, 360 * k / n, 0]
            material: "paint if k % 2 else #fff1d6"
            children:
              - {mesh: panel}
              - {name: board, mesh: {type: box, size: [0.06, 0.4, 8.6 * tand(half)]}, translate: [4.3, -0.17, 0], material: "#1f8f96"}
              - {name: scallop, repeat: 2, mesh: {type: cylinder, radius: 2.15 * tand(half), height: 0.03}, translate: [4.28, -0.37, (4.3 * i - 2.15) * tand(half)], rotate: [0, 0, 90]}
              - {name: rail, repeat: 2, mesh: {type: cylinder, radius: 0.04, height: 8.7 * tand(half), segments: 12}, translate: [4.33, 0.03 - 0.4 * i, 0], rotate: [90, 0, 0], material: gold}
              - {use: bulb, repeat: 4, translate: [4.36, -0.17, (i - 1.5) * 2.15 * tand(half)], with: {phase: -tau * i / n}}
          - {name: finial, mesh: {type: sphere, radius: 0.17}, translate: [0, 2.15, 0], material: gold}
          - {name: mast, mesh: {type: cylinder, radius: 0.02, height: 0.8}, translate: [0, 2.6, 0], material: gold}
          - {name: flag, mesh: {type: indexed, vertices: [[0, 2.6, 0], [0.75, 2.8, 0], [0, 3, 0]], faces: [[0, 1, 2]]}, material: paint}
