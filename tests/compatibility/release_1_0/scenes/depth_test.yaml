# Fifty disks, and after them their fifty outlines. Drawn in that order with no depth test, every outline would
# lie on top. With it, each outline is hidden by the disks in front of its own.
render: {size: [800, 600]}

let:
  turn: 137.5    # degrees from each disk to the next, as seeds lie in a sunflower

prefabs:
  layer:
    params: {hole: 0, lift: 0, shade: 1}
    nodes:
      - name: disk
        repeat: 50
        mesh: {type: disk, radius: 0.75, inner_radius: hole, segments: 96}
        translate: [0.58 * sqrt(i) * cosd(turn * i), 0.41 * sqrt(i) * sind(turn * i), lift - 0.1 * i]
        rotate: [90, 0, 0]
        material: {type: unlit, color: "shade * hsv(7 * i, 0.6, 1)"}

nodes:
  - {camera: {type: orthographic, height: 7.8}, translate: [0, 0, 1]}
  - {name: disks, use: layer}
  - {name: outlines, use: layer, with: {hole: 0.71, lift: 0.05, shade: 0.2}}
