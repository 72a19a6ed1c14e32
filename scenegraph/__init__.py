"""Write a 3D scene as a short YAML file; get a picture, a video or exact ground truth."""
