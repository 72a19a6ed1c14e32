# A product shot: glass, gold, lacquer and velvet, under the `studio` look. The scene needs no camera and no light.
# Try: --background transparent --antialias high --pixel-ratio 2, or --engine path.
params:
  scent: "#ffb347"
  lacquer: "#0b7078"

render: {size: [1280, 800], look: studio, view: {azimuth: 24, elevation: 17}}

materials:
  gold: {type: pbr, color: "#ffd27a", metallic: 1, roughness: 0.22}
  lacquered: {type: pbr, color: lacquer, roughness: 0.55, clearcoat: 1, clearcoat_roughness: 0.04}
  velvet: {type: pbr, color: "#7a1230", roughness: 0.9, sheen_color: "#ff8fa8", sheen_roughness: 0.45}
  pearl: {type: pbr, color: "#fff4ea", metallic: 0.25, roughness: 0.3, clearcoat: 1}
  frosted: {type: pbr, color: "#d5f1ee", transmission: 1, roughness: 0.38, thickness: 0.5}
  perfume:
    {type: pbr, color: white, transmission: 1, roughness: 0.02, thickness: 0.7, attenuation_color: scent, attenuation_distance: 1}

prefabs:
  disc:    # stands on its own origin
    params: {radius: 1, height: 0.1}
    nodes:
      - {mesh: {type: cylinder, radius: radius, height: height, segments: 96}, translate: [0, height / 2, 0]}

nodes:
  - name: box
    translate: [-0.95, 0, -1.3]
    rotate: [0, 42, 0]
    children:
      - {mesh: {type: box, size: [1.6, 2.3, 0.9]}, translate: [0, 1.15, 0], material: lacquered}
      - {name: stripe, repeat: 3, mesh: {type: box, size: [1.62, 0.05, 0.92]}, translate: [0, 0.5 + 0.16 * i, 0], material: gold}
      - {name: seal, mesh: {type: torus, radius: 0.22, tube: 0.022, segments: 64}, translate: [0, 1.8, 0.45], rotate: [90, 0, 0], material: gold}

  - name: bottle
    translate: [0.45, 0, 0.1]
    material: gold
    children:
      - {name: foot, use: disc, with: {radius: 0.42, height: 0.1}}
      - {name: flask, mesh: {type: sphere, radius: 0.78, segments: 96}, translate: [0, 0.78, 0], material: perfume}
      - {name: neck, use: disc, with: {radius: 0.17, height: 0.25}, translate: [0, 1.5, 0]}
      - {name: collar, mesh: {type: torus, radius: 0.19, tube: 0.045, segments: 64}, translate: [0, 1.56, 0]}
      - {name: cap, use: disc, with: {radius: 0.27, height: 0.42}, translate: [0, 1.7, 0]}

  - name: jar
    translate: [2.05, 0, 0.1]
    children:
      - {use: disc, with: {radius: 0.55, height: 0.6}, material: frosted}
      - {name: cream, use: disc, with: {radius: 0.43, height: 0.45}, translate: [0, 0.1, 0], material: {type: pbr, color: "#8fd3cc"}}
      - {name: rim, use: disc, with: {radius: 0.565, height: 0.05}, translate: [0, 0.6, 0], material: gold}
      - {name: lid, use: disc, with: {radius: 0.56, height: 0.22}, translate: [0, 0.65, 0], material: lacquered}

  - name: cushion
    translate: [-1.35, 0, 0.85]
    children:
      - {mesh: {type: sphere, segments: 96}, scale: [1.5, 0.56, 1.5], translate: [0, 0.28, 0], material: velvet}
      - name: pearl
        repeat: 18
        mesh: {type: sphere, radius: 0.07}
        transform: [{translate: [0.4, 0.565, 0]}, {rotate: [0, 360 * i / n, 0]}]
        material: pearl
