"""Plain descriptions of what a scene is made of: images, materials and imported models."""
