# Two sources of ripples interfere. Their height is also their colour.
#   scenegraph render waves.yaml -o waves.mp4
up: z
render:
  size: [960, 600]
  duration: 2
  view: {azimuth: 18, elevation: 52}
  overlay:
    - {text: Interference of two sources, at: top-left, size: 24}
    - {text: "λ = ${wavelength:.1f} m,  d = ${spacing:.1f} m,  t = ${t:.2f} s", at: top-left, size: 18}
    - {colorbar: height, title: Height (m), size: 18}
    - {axes: true}

params:
  wavelength: {default: 1.4, min: 0.6, max: 4}
  spacing: {default: 3.5, min: 0, max: 8}

let:
  k: tau / wavelength
  phase: pi * t

materials:
  height: {colormap: coolwarm, range: [-0.3, 0.3], specular: 0.08}

nodes:
  - name: water
    material: height
    mesh:
      type: surface
      position:
        - u
        - v
        - 0.15 * (cos(k * length([u - spacing / 2, v]) - phase) + cos(k * length([u + spacing / 2, v]) - phase))
      u: [-7, 7]
      v: [-5, 5]
      segments: [240, 170]
      values: z

  - name: source
    repeat: 2
    translate: [(i - 0.5) * spacing, 0, 2]
    mesh: {type: arrow, end: [0, 0, -1.7], radius: 0.05}
    material: "#343a40"
    text: {string: "Source ${i + 1}", size: 18, anchor: bottom, offset: [0, -4], background: white}
