<robot name="slider">
  <link name="rail"><visual><geometry><box size="1 0.1 0.1"/></geometry></visual></link>
  <link name="cart"><visual><geometry><sphere radius="0.2"/></geometry></visual></link>
  <joint name="slide" type="prismatic">
    <parent link="rail"/><child link="cart"/><origin xyz="0 0 0.2"/><axis xyz="1 0 0"/><limit lower="-1" upper="1"/>
  </joint>
</robot>
