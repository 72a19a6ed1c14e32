params: {side: {default: 0.5, min: 0.1, max: 2}, tag: plain}
let: {sway: 20 * sin(t)}
materials:
  default: {specular: 0.2}
  base: {color: SteelBlue, shininess: 50}
meshes: {brick: {type: box, size: [side, 2 * side, side]}}
prefabs:
  limb:
    params: {length: 1, word: text, paint: red}
    let: {half: length / 2}
    nodes:
      - {name: "bone-${word}", mesh: {type: capsule, radius: 0.1, height: length}, translate: [0, half, 0], material: paint}
      - {name: end, translate: [0, length, 0], rotate: [sway, 0, 0]}
