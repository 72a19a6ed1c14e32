# A robot arm. Each part is placed in its parent's frame, so the claw follows the arm while it turns on its own.
# Try: --set reach=2.4 --set lift=50, or follow a point with `scenegraph inspect --node claw --point 0,0,0`.
params:
  turn: {default: 0, min: -180, max: 180}    # of the turret, about the upright
  lift: {default: 35, min: 0, max: 80}       # of the arm, at the shoulder
  twist: {default: 0, min: -180, max: 180}   # of the claw, about the arm
  reach: {default: 1.7, min: 0.8, max: 3}

let:
  swing: sin(tau * t / 6)
  grip: 32 + 16 * cos(tau * t / 3)

render: {background: "#f3f5f8", duration: 6, view: {azimuth: 25, elevation: 18}}

materials:
  paint: {color: "#f08a24", specular: 0.5, shininess: 60}
  steel: {color: "#c3cbd6", specular: 0.7, shininess: 80}
  dark: {color: "#46505e", specular: 0.4, shininess: 40}

prefabs:
  finger:
    params: {bend: 30}
    nodes:
      - name: knuckle
        translate: [0.14, 0.12, 0]
        rotate: [0, 0, bend]
        children:
          - {mesh: {type: box, size: [0.36, 0.07, 0.12]}, translate: [0.18, 0, 0]}
          - name: tip
            translate: [0.36, 0, 0]
            rotate: [0, 0, -65]
            children:
              - {mesh: {type: cylinder, radius: 0.055, height: 0.14}, rotate: [90, 0, 0], material: dark}
              - {mesh: {type: box, size: [0.28, 0.05, 0.1]}, translate: [0.14, 0, 0]}

nodes:
  - {light: {type: ambient, intensity: 0.3}}
  - {light: {type: directional, direction: [0.4, -2, -1.2], intensity: 0.85, shadows: true}}
  - {light: {type: directional, direction: [-2, -0.4, -1], intensity: 0.25}}

  - name: base
    mesh: {type: cylinder, radius: 0.75, height: 0.16, segments: 64}
    material: dark
    children:
      - name: turret
        rotate: [0, turn + 30 * swing, 0]
        material: paint
        children:
          - {mesh: {type: cylinder, radius: 0.36, height: 0.6, segments: 64}, translate: [0, 0.38, 0]}
          - name: arm
            translate: [0, 0.82, 0]
            rotate: [0, 0, lift + 12 * swing]
            children:
              - {name: shoulder, mesh: {type: cylinder, radius: 0.27, height: 0.5}, rotate: [90, 0, 0], material: dark}
              - {name: beam, mesh: {type: box, size: [reach, 0.24, 0.28]}, translate: [reach / 2, 0, 0]}
              - name: claw
                translate: [reach, 0, 0]
                rotate: [twist + 60 * t, 0, 0]
                material: steel
                children:
                  - {name: wrist, mesh: {type: cylinder, radius: 0.21, height: 0.3}, rotate: [0, 0, 90], material: dark}
                  - {use: finger, repeat: 3, rotate: [360 * i / n, 0, 0], with: {bend: grip}}
