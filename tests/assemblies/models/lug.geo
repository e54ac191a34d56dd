// gmsh -3 lug.geo -setnumber h 3.5 -format msh41 -o lug.msh
// Lug, clevis and a floating pin (dia 20, 0.1 diametral clearance), half model about z = 0. tet10 (order=1: tet4).
DefineConstant[ h = 3.5, order = 2, c = 0.05 ];
SetFactory("OpenCASCADE");
// Pick: s() = the surfaces of volumes v() that lie in the box b().
Macro Pick
  s() = Surface In BoundingBox{b(0)-1e-3, b(1)-1e-3, b(2)-1e-3, b(3)+1e-3, b(4)+1e-3, b(5)+1e-3};
  o_() = s(); o_() -= Abs(Boundary{ Volume{v()}; }); s() -= o_();
Return
Cylinder(1) = {0,0,0, 0,0,8, 22}; Box(2) = {0,-22,0, 70,44,8};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Cylinder(4) = {0,0,-1, 0,0,30, 10+c}; BooleanDifference(10) = {Volume{3}; Delete;}{Volume{4}; Delete;};
Cylinder(11) = {0,0,9, 0,0,10, 22}; Box(12) = {-70,-22,9, 70,44,10}; Box(13) = {-70,-22,0, 25,44,9};
BooleanUnion(14) = {Volume{11}; Delete;}{Volume{12,13}; Delete;};
Cylinder(15) = {0,0,-1, 0,0,30, 10+c}; BooleanDifference(20) = {Volume{14}; Delete;}{Volume{15}; Delete;};
Cylinder(30) = {0,0,0, 0,0,22, 10};
Physical Volume("lug") = {10}; Physical Volume("clevis") = {20}; Physical Volume("pin") = {30};
v() = {10,20,30}; b() = {-99,-99,0, 99,99,0}; Call Pick;
Physical Surface("z0") = {s()};
b() = {70,-99,0, 70,99,99}; Call Pick;
Physical Surface("pull") = {s()};
b() = {-70,-99,0, -70,99,99}; Call Pick;
Physical Surface("root") = {s()};
v() = {10,20}; b() = {-11,-11,0, 11,11,30}; Call Pick;
Physical Surface("holes") = {s()};
v() = {30}; b() = {-11,-11,0, 11,11,0}; Call Pick;
e() = s(); b() = {-11,-11,22, 11,11,22}; Call Pick;
e() += s();
p() = Abs(Boundary{Volume{30};}); p() -= e(); Physical Surface("pin_face") = {p()};
Field[1] = MathEval; Field[1].F = Sprintf("%g*(0.6+0.04*Abs(Sqrt(x*x+y*y)-10))", h); Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0; Mesh.ElementOrder = order;
// To hold the pin's spin: --fix seam=y
Physical Point("seam") = Point In BoundingBox{9.999,-0.1,21.9, 10.001,0.1,22.1};
