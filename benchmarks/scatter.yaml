# Five labelled boxes at random: light to draw, so that the cost of the batch itself shows.
nodes:
  - {camera: {}, translate: [0, 0, 6]}
  - {repeat: 5, mesh: box, label: box, translate: "[random(-2, 2), random(-1, 1), -i]"}
