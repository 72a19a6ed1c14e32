"""glTF 2.0 and GLB. trimesh drops skins, animation, morphs, lights and samplers, and ignores sparse accessors."""
