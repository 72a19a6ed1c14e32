# A reduction gear whose housing and bearings are cut open at the height of the shafts. The gears stay whole, and turn.
params:
  cut: {default: 0, min: -0.9, max: 1.6}

let:
  pitch: 0.04  # the radius that a gear gains with each tooth
  shafts: [[-1.2, 16, 0.17, 1], [0.64, 30, 0.24, -1]]  # place, teeth, radius and sense of turning

render: {size: [1280, 720], duration: 8, look: technical, edges: {color: "#1d2733", width: 1.2}, ground: true}

materials:
  casting: {type: pbr, color: "#6f93b4", roughness: 0.6}
  steel: {type: pbr, color: "#d5d9de", metallic: 0.5, roughness: 0.4}
  brass: {type: pbr, color: "#efbb57", metallic: 0.5, roughness: 0.4}

prefabs:
  drum:  # a cylinder along Z
    params: {radius: 1, length: 1}
    nodes:
      - {mesh: {type: cylinder, radius: radius, height: length, segments: 64}, rotate: [90, 0, 0]}
  gear:
    params: {teeth: 20}
    let: {radius: pitch * teeth}
    nodes:
      - {name: wheel, use: drum, with: {radius: radius - pitch, length: 0.6}}
      - {name: hub, use: drum, with: {radius: 0.2 + 0.22 * radius, length: 0.95}}
      - name: tooth
        repeat: teeth
        rotate: [0, 0, 360 * i / n]
        children:
          - {mesh: {type: cylinder, radius: 1, height: 0.5}, scale: [0.12, 1, 0.064], rotate: [90, 0, 0], translate: [radius - pitch, 0, 0]}

nodes:
  - {camera: {fov: 22}, translate: [5.4, 8.8, 9.4], look_at: [0.1, -0.75, 0.1]}

  - name: housing
    section: {normal: [0, 1, 0], point: [0, cut, 0], cap: "#e2553f"}
    material: casting
    children:
      - {name: base, mesh: {type: box, size: [5.3, 0.2, 3]}, translate: [0, -1.5, 0]}
      - {name: lid, mesh: {type: box, size: [4.5, 0.2, 2.1]}, translate: [0, 1.5, 0]}
      - name: side
        repeat: {over: [-1, 1], as: side}
        children:
          - {name: wall, mesh: {type: box, size: [4.5, 2.8, 0.22]}, translate: [0, 0, 0.94 * side]}
          - {name: end, mesh: {type: box, size: [0.22, 2.8, 1.66]}, translate: [2.14 * side, 0, 0]}
          - name: boss
            repeat: {over: shafts, as: [x, teeth, radius, sense]}
            translate: [x, 0, 1.04 * side]
            children:
              - {use: drum, with: {radius: radius + 0.5, length: 0.62}}
              - {name: rib, mesh: {type: box, size: [0.14, 0.9, 0.26]}, translate: [0, -0.96, 0.12 * side]}

  - name: bolt
    repeat: 4
    mesh: {type: cylinder, radius: 0.14, height: 0.12, segments: 6}
    translate: [4.8 * (i % 2 - 0.5), -1.34, 2.5 * (i // 2 - 0.5)]
    material: steel

  - name: shaft
    repeat: {over: shafts, as: [x, teeth, radius, sense]}
    translate: [x, 0, 0]
    material: steel
    children:
      - name: rotor
        rotate: [0, 0, sense * 360 / teeth * t + 90 * (1 - sense) / teeth]
        children:
          - {use: drum, with: {radius: radius, length: 3.7}, translate: [0, 0, -0.42 * sense]}
          - {name: key, mesh: {type: box, size: [0.1, 0.1, 0.5]}, translate: [0, radius, -1.9 * sense]}
          - {use: gear, with: {teeth: teeth}, material: brass}
      - name: bearing
        repeat: {over: [-1, 1], as: side}
        translate: [0, 0, 1.13 * side]
        section: {normal: [0, 1, 0], point: [0, cut, 0]}
        children:
          - {name: outer_race, use: drum, with: {radius: radius + 0.36, length: 0.46}}
          - {name: track, use: drum, with: {radius: radius + 0.26, length: 0.47}, material: "#39414d"}
          - {name: inner_race, use: drum, with: {radius: radius + 0.09, length: 0.48}}
          - name: ball
            repeat: 2
            mesh: {type: sphere, radius: 0.115}
            translate: ["(2 * i - 1) * (radius + 0.175)", 0, 0]
