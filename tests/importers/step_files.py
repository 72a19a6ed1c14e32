"""Writes small STEP files: pins, which are solid cylinders along Z, and assemblies of them."""

_UNITS = {"mm": "SI_UNIT(.MILLI.,.METRE.)", "m": "SI_UNIT($,.METRE.)"}


class Step:
    """A product is a pair of references: to its definition and to its shape."""

    def __init__(self, unit="mm"):
        self.records, self.placements = [], []
        length = self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) {_UNITS.get(unit, _UNITS['mm'])})")
        if unit == "inch":
            measure = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = self.add(f"(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({powers}))")
        angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        self.space = self.add(
            f"(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle})) "
            "REPRESENTATION_CONTEXT('',''))"
        )
        self.application = self.add("APPLICATION_CONTEXT('automotive design')")
        self.up, self.across = self.add("DIRECTION('',(0.,0.,1.))"), self.add("DIRECTION('',(1.,0.,0.))")
        self.origin = self.frame(0, 0, 0)

    def add(self, record):
        self.records.append(record)
        return f"#{len(self.records)}"

    def chain(self, reference, *records):
        """Each record refers, by @, to the one before it."""
        for record in records:
            reference = self.add(record.replace("@", reference))
        return reference

    def point(self, x, y, z):
        return self.add(f"CARTESIAN_POINT('',({x:f},{y:f},{z:f}))")

    def frame(self, *position):
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(*position)},{self.up},{self.across})")

    def product(self, name, shape):
        definition = self.chain(
            self.application,
            "PRODUCT_CONTEXT('',@,'mechanical')",
            f"PRODUCT('{name}','{name}','',(@))",
            "PRODUCT_DEFINITION_FORMATION('','',@)",
            "PRODUCT_DEFINITION('design','',@,"
            + self.add(f"PRODUCT_DEFINITION_CONTEXT('',{self.application},'')")
            + ")",
        )
        self.chain(definition, "PRODUCT_DEFINITION_SHAPE('','',@)", f"SHAPE_DEFINITION_REPRESENTATION(@,{shape})")
        return definition, shape

    def style(self, color, context=None):
        return self.chain(
            ",".join(f"{channel:f}" for channel in color),
            "COLOUR_RGB('',@)",
            "FILL_AREA_STYLE_COLOUR('',@)",
            "FILL_AREA_STYLE('',(@))",
            "SURFACE_STYLE_FILL_AREA(@)",
            "SURFACE_SIDE_STYLE('',(@))",
            "SURFACE_STYLE_USAGE(.BOTH.,@)",
            f"PRESENTATION_STYLE_BY_CONTEXT((@),{context})" if context else "PRESENTATION_STYLE_ASSIGNMENT((@))",
        )

    def present(self, record):
        styled = self.add(record)
        self.add(f"MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',({styled}),{self.space})")
        return styled

    def override(self, color, item, *contexts):
        """Colours an item of the last pin, in the copies that are reached through these placements."""
        style, through = self.style(color), ",".join(contexts)
        self.present(f"CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',({style}),{item},{self.styled},({through}))")

    def pin(self, name, radius=1, height=4, color=None):
        rims, faces = [], []
        for z, outward, inward in (0, "F", "T"), (height, "T", "F"):
            frame, vertex = self.frame(0, 0, z), self.add(f"VERTEX_POINT('',{self.point(radius, 0, z)})")
            edge = self.chain(frame, f"CIRCLE('',@,{radius:f})", f"EDGE_CURVE('',{vertex},{vertex},@,.T.)")
            cap, rim = (
                self.chain(edge, f"ORIENTED_EDGE('',*,*,@,.{way}.)", "EDGE_LOOP('',(@))", "FACE_BOUND('',@,.T.)")
                for way in (outward, inward)
            )
            faces.append(self.chain(frame, "PLANE('',@)", f"ADVANCED_FACE('',({cap}),@,.{outward}.)"))
            rims.append(rim)
        side = self.add(f"CYLINDRICAL_SURFACE('',{self.origin},{radius:f})")
        faces.append(self.add(f"ADVANCED_FACE('',({','.join(rims)}),{side},.T.)"))
        solid = self.chain(",".join(faces), "CLOSED_SHELL('',(@))", "MANIFOLD_SOLID_BREP('',@)")
        if color:
            self.styled = self.present(f"STYLED_ITEM('',({self.style(color)}),{solid})")
        self.solid, self.faces = solid, faces
        shape = self.add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({self.origin},{solid}),{self.space})")
        return self.product(name, shape)

    def assembly(self, name, *members):
        """Each member is a product and its position."""
        frames = [self.frame(*position) for _, position in members]
        items = ",".join([self.origin, *frames])
        whole, whole_shape = self.product(name, self.add(f"SHAPE_REPRESENTATION('',({items}),{self.space})"))
        for ((part, part_shape), _), frame in zip(members, frames, strict=True):
            label = f"NAUO{len(self.records)}"
            use = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{label}','{label}','',{whole},{part},$)")
            placed = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
            shape = self.chain(
                f"{self.origin},{frame}",
                "ITEM_DEFINED_TRANSFORMATION('','',@)",
                f"(REPRESENTATION_RELATIONSHIP('','',{part_shape},{whole_shape}) "
                "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(@) SHAPE_REPRESENTATION_RELATIONSHIP())",
                f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(@,{placed})",
            )
            self.placements.append({"use": use, "shape": shape, "placed": placed, "frame": frame})
        return whole, whole_shape

    def text(self):
        header = (
            "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"
        )
        data = "".join(f"#{number}={record};\n" for number, record in enumerate(self.records, 1))
        return f"ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"


def one_pin(unit="mm", **keys):
    step = Step(unit)
    step.pin("pin", **keys)
    return step.text()
