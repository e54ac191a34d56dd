// A round part `part` that rests in `seat`: 0, a pin in two lugs; 1, a ring in a round groove;
// 2, a ball in a cone; 3, a ball in a slightly larger bowl; 4, a pin with a head, in a wide hole.
SetFactory("OpenCASCADE");
DefineConstant[ kind = 0, h = 0.2 ];
If (kind == 0)
  Cylinder(1) = {0, -1.2, 0, 0, 2.4, 0, 0.699}; Rotate{{0, 1, 0}, {0, 0, 0}, 0.7}{ Volume{1}; }
  Box(2) = {-1.2, -1, -1.2, 2.4, 0.5, 2.4}; Box(4) = {-1.2, 0.5, -1.2, 2.4, 0.5, 2.4};
  Cylinder(3) = {0, -2, 0, 0, 4, 0, 0.7}; blank() = {2, 4};
ElseIf (kind == 4)
  Cylinder(5) = {0, -1, 0, 0, 1.5, 0, 0.65}; Cylinder(6) = {0, 0.5, 0, 0, 0.2, 0, 0.9};
  BooleanUnion(1) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
  Box(2) = {-1.2, -0.8, -1.2, 2.4, 1.3, 2.4}; Cylinder(3) = {0, -2, 0, 0, 4, 0, 0.7}; blank() = {2};
ElseIf (kind == 1)
  Torus(1) = {0, 0, 0, 1.5, 0.55}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.7}{ Volume{1}; }
  Cylinder(2) = {0, 0, -1.2, 0, 0, 1, 2.4}; Torus(3) = {0, 0, 0.05, 1.5, 0.6}; blank() = {2};
Else
  Sphere(1) = {0, 0, 0, 0.7}; Rotate{{1, 2, 3}, {0, 0, 0}, 0.7}{ Volume{1}; }
  Box(2) = {-1.3, -1.3, -1.2, 2.6, 2.6, 1.2}; blank() = {2};
  If (kind == 2)
    Cone(3) = {0, 0, -0.99, 0, 0, 1.2, 0, 1.2};
  Else
    Sphere(3) = {0, 0, 0.05, 0.75};
  EndIf
EndIf
seat() = BooleanDifference{ Volume{blank()}; Delete; }{ Volume{3}; Delete; };
Physical Volume("part") = {1}; Physical Volume("seat") = {seat()};
Physical Surface("part_skin") = {Abs(Boundary{ Volume{1}; })};
Physical Surface("seat_skin") = {Abs(Boundary{ Volume{seat()}; })};
Physical Surface("base") = Surface In BoundingBox{-9, -9, -1.21, 9, 9, -1.19};
Mesh.MeshSizeMax = h;
