# A synthetic data set. Each seed gives other objects, colours, lights and another camera.
#   scenegraph render dataset.yaml --seeds 0..99 --outputs color,depth,label -o "data/{seed}.png" --coco data/coco.json
params:
  fewest: {default: 5, min: 1, max: 12}
  most: {default: 10, min: 1, max: 12}

render:
  size: [640, 480]
  tone_mapping: neutral
  environment: {file: studio, intensity: 0.45}
  labels: [ball, can, cone, cube, ring]   # numbered from 1, alike in every run

let:                          # one draw for each seed
  count: floor(random(fewest, most + 1))
  bearing: random(0, 360)
  pitch: random(28, 52)
  distance: random(8, 9.5)
  sun: bearing + choice([-1, 1]) * random(35, 110)
  twist: random(0, 360)
  hue: random(0, 360)

meshes:                       # each is 1 high
  cube: {type: box}
  ball: {type: sphere, segments: 48}
  can: {type: cylinder, radius: 0.42, segments: 48}
  cone: {type: cone, segments: 48}
  ring: {type: torus, radius: 0.35, tube: 0.15, segments: 48}

prefabs:
  thing:
    let:
      kind: choice(['cube', 'ball', 'can', 'cone', 'ring'])
      size: random(0.65, 1.05) * (0.8 if kind == 'cube' else 1)
      metal: random() < 0.25
    nodes:
      - name: shape
        mesh: ${kind}
        label: ${kind}
        scale: size
        translate: [0, size / 2, 0]
        rotate: "[90 if kind == 'ring' else 0, random(0, 360), 0]"
        material:
          type: pbr
          color: hsv(random(0, 360), random(0.55, 0.85), random(0.75, 0.95))
          metallic: 1 if metal else 0
          roughness: random(0.25, 0.55)

nodes:
  - name: eye
    camera: {fov: "random(30, 36)"}
    translate: distance * [cosd(pitch) * sind(bearing), sind(pitch), cosd(pitch) * cosd(bearing)]
    look_at: "[random(-0.2, 0.2), 0.1, random(-0.2, 0.2)]"

  - name: sun
    light:
      type: directional
      direction: "[-sind(sun), -random(0.9, 1.8), -cosd(sun)]"
      color: hsv(random(25, 55), random(0, 0.2), 1)
      intensity: random(0.6, 0.9)
      shadows: true

  - name: floor
    mesh: {type: plane, size: 40}
    material: {type: pbr, color: "hsv(hue, random(0.04, 0.16), random(0.7, 0.9))", roughness: 0.9}

  - use: thing                # on a sunflower's spiral, so that no two touch
    repeat: count
    transform:
      - translate: "[0.78 * sqrt(i + 0.5), 0, 0] + [random(-0.05, 0.05), 0, random(-0.05, 0.05)]"
      - rotate: [0, twist + 137.5 * i, 0]
