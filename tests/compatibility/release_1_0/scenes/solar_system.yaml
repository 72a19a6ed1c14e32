# Orbits are hierarchy: a planet hangs from a pivot that turns, and the Moon hangs from the Earth's place.
# Sizes, distances and years are chosen for the picture. The textures are generated from noise.
render: {size: [1280, 720], background: "#04050d", duration: 24, tone_mapping: neutral, exposure: 1.25}

let:
  eye: [0, 10.5, 24]

prefabs:
  planet:
    params: {distance: 1, radius: 1, laps: 1, start: 0, tilt: 0, tint: white, map: rock, moons: 0, rings: false}
    nodes:
      - name: orbit
        mesh: {type: disk, radius: distance, segments: 256}
        material: {wireframe: true, color: "#8fa6e8", opacity: 0.09, line_width: 1}    # a flat disk's only edge is its rim
      - name: pivot
        rotate: [0, start + 15 * laps * t, 0]
        children:
          - name: place
            translate: [distance, 0, 0]
            rotate: [0, -start - 15 * laps * t, 0]    # undoes the pivot, so that the axis keeps its direction
            children:
              - name: axis
                rotate: [0.6 * tilt, 0, tilt]
                children:
                  - name: globe
                    mesh: {type: sphere, radius: radius, segments: 64}
                    rotate: [0, 60 * t, 0]
                    material: {texture: "solar_system/${map}.jpg", color: tint, specular: 0.15}
                  - name: rings
                    visible: rings
                    mesh: {type: disk, radius: 2.2 * radius, inner_radius: 1.3 * radius, segments: 96}
                    material: {type: unlit, texture: solar_system/rings.png, color: 0.82}
                  - name: moon
                    repeat: moons
                    mesh: {type: sphere, radius: 0.14}
                    transform: [{translate: [radius + 0.45 + 0.25 * i, 0, 0]}, {rotate: [0, 90 * t + 130 * i - 20, 0]}]
                    material: {texture: solar_system/rock.jpg, specular: 0}

nodes:
  - {name: eye, camera: {fov: 33}, translate: eye, look_at: [0, -0.7, 0], light: {type: point, intensity: 0.28}}
  - {light: {type: ambient, color: "#8090c0", intensity: 0.06}}

  - name: sun
    mesh: {type: sphere, radius: 1.9, segments: 96}
    rotate: [0, 15 * t, 0]
    material: {type: unlit, texture: solar_system/sun.jpg}
    light: {type: point, color: "#fff3df", intensity: 1.2}
  - name: glow
    look_at: eye
    children: [{mesh: {type: plane, size: 13}, rotate: [90, 0, 0], material: {type: unlit, texture: solar_system/glow.png}}]

  - {name: mercury, use: planet, with: {distance: 3, radius: 0.26, laps: 6, start: 10, tint: "#cbbba8"}}
  - {name: venus, use: planet, with: {distance: 4.3, radius: 0.5, laps: 4, start: 160, tint: "#ffdf9e", map: bands}}
  - {name: earth, use: planet, with: {distance: 6.2, radius: 0.68, laps: 3, start: -12, tilt: 20, map: earth, moons: 1}}
  - {name: mars, use: planet, with: {distance: 7.9, radius: 0.42, laps: 2, start: 215, tilt: 20, tint: "#f07a48"}}
  - {name: jupiter, use: planet, with: {distance: 11.6, radius: 1.45, start: 152, tilt: 3, map: jupiter, moons: 3}}
  - name: saturn
    use: planet
    with: {distance: 14.2, radius: 1.25, start: 38, tilt: 18, tint: "#f3d9a0", map: bands, rings: true}
  - {name: uranus, use: planet, with: {distance: 16.8, radius: 0.85, start: 112, tilt: 80, tint: "#a5ecf0", map: bands}}
  - {name: neptune, use: planet, with: {distance: 19, radius: 0.85, start: 76, tilt: 25, tint: "#5c86ff", map: bands}}

  - name: belt
    rotate: [0, 15 * t, 0]
    children:
      - name: asteroid
        repeat: 1100
        mesh: {type: subdivided_sphere, subdivisions: 1}
        transform:
          - scale: random([0.03, 0.03, 0.03], 0.11)
          - translate: ["normal(9.3, 0.22)", "normal(0, 0.07)", 0]
          - rotate: [0, "random(0, 360)", 0]
        material: {color: "random(0.6, 1) * [0.8, 0.72, 0.64]", specular: 0}

  - name: star
    repeat: 6000
    mesh: {type: indexed, vertices: [[0, 0, 0]]}
    translate: 200 * normalize(normal([0, 0, 0], 1))
    material: {color: "hsv(choice([35, 220]), random(0, 0.3), random(0.5, 1) ** 2)", point_size: "choice([1, 1, 1.5, 2])"}
