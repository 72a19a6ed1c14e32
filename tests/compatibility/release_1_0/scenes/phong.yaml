# One object under one white light: the Phong equation with nothing else in the way.
# Try: --set shape=sphere --set shininess=200, or --sweep shininess=4,16,64 -o "phong-{shininess}.png".
params:
  shape: torus                # or sphere, cylinder, cone, capsule
  color: "#2f7fe0"
  specular: {default: 0.8, min: 0, max: 1}
  shininess: {default: 40, min: 1, max: 256}
  glow: {default: 0.22, min: 0, max: 1}    # the share of the colour that is emissive

render: {background: "#14171c"}

nodes:
  - {camera: {fov: 30}, translate: [0, 0, 3.4]}
  - {light: point, translate: [-2, 3, 4]}
  - name: object
    mesh: ${shape}
    rotate: [45, 0, -20]
    material: {color: color, specular: specular, shininess: shininess, emissive: glow * color}
