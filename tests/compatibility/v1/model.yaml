render: {size: [96, 64], view: dimetric, color_space: raw}
nodes:
  - {name: machine, model: {file: slider.urdf, fit: 2, up: z, joints: {slide: 0.3 * t}}, material: teal}
overrides:
  machine/cart: {material: orange}
