# Draw this file with `scenegraph render FILE`, or watch it as you edit with `scenegraph view FILE`.
# +Y is up. Angles are degrees, and time is seconds.

params:                       # change these from outside: --set count=12
  count: {default: 8, min: 1, max: 24}
  paint: tomato

render:
  size: [800, 600]
  background: white
  ambient_occlusion: true     # darkens corners and contacts
  duration: 4                 # for a film: -o scene.gif

nodes:
  # Leave the camera or the lights out, and good ones are supplied.
  - {camera: {fov: 35}, translate: [3, 3.2, 5], look_at: [0, 0.2, 0]}
  - {light: {type: ambient, intensity: 0.35}}
  - {light: {type: directional, direction: [1, -2.5, -1.5], intensity: 0.8, angle: 8, shadows: true}}

  - name: floor
    mesh: {type: cylinder, radius: 2.1, height: 0.1, segments: 96}
    translate: [0, -0.05, 0]
    material: "#dfe5ec"       # a hex colour needs its quotes

  - name: ball
    mesh: {type: sphere, radius: 0.6, segments: 64}
    translate: [0, 0.6, 0]
    material: {color: paint, specular: 0.6, shininess: 60}

  - name: ring                # children move with their parent
    rotate: [0, 90 * t, 0]    # text is an expression, and t is the time
    children:
      - repeat: count         # each copy sees its number i, and the count n
        rotate: [0, 360 * i / n, 0]
        children:
          - mesh: {type: box, size: 0.4}
            translate: [1.5, 0.2, 0]
            material: hsv(360 * i / n, 0.55, 0.95)
