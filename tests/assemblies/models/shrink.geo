// gmsh -3 shrink.geo -setnumber h 4.5 -format msh41 -o shrink.msh
// A tube (30/50 dia) with a sleeve (50/80) shrunk on, 0.05 diametral interference drawn in the geometry, 60 long. Whole model, tet10.
DefineConstant[ h = 4.5, order = 2, d = 0.025 ];
SetFactory("OpenCASCADE");
// Pick: s() = the surfaces of volumes v() that lie in the box b().
Macro Pick
  s() = Surface In BoundingBox{b(0)-1e-3, b(1)-1e-3, b(2)-1e-3, b(3)+1e-3, b(4)+1e-3, b(5)+1e-3};
  o_() = s(); o_() -= Abs(Boundary{ Volume{v()}; }); s() -= o_();
Return
Cylinder(1) = {0,0,0, 0,0,60, 25+d}; Cylinder(2) = {0,0,0, 0,0,60, 15}; BooleanDifference(10) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Cylinder(3) = {0,0,0, 0,0,60, 40}; Cylinder(4) = {0,0,0, 0,0,60, 25}; BooleanDifference(11) = {Volume{3}; Delete;}{Volume{4}; Delete;};
Rotate{{0,0,1},{0,0,0},0.7}{Volume{11};}
Physical Volume("tube") = {10}; Physical Volume("sleeve") = {11};
v() = {10,11}; b() = {-99,-99,0, 99,99,0}; Call Pick;
Physical Surface("z0") = {s()}; e() = s();
b() = {-99,-99,60, 99,99,60}; Call Pick;
e() += s();
v() = {10}; b() = {-18,-18,0, 18,18,60}; Call Pick;
e() += s();
a() = Abs(Boundary{Volume{10};}); a() -= e(); Physical Surface("seat") = {a()};
v() = {11}; b() = {-37,-37,0, 37,37,60}; Call Pick;
s() -= e(); Physical Surface("bore") = {s()};
Mesh.MeshSizeMax = h; Mesh.ElementOrder = order;
// Two points on the tube, for a statically determinate hold: --fix pa=x,y --fix pb=y
Physical Point("pa") = Point In BoundingBox{14.9,-0.1,-0.1, 15.1,0.1,0.1}; Physical Point("pb") = Point In BoundingBox{24.9,-0.1,-0.1, 25.1,0.1,0.1};
// To hold the sleeve's spin: --fix pc=y
Physical Point("pc") = Point In BoundingBox{40*Cos(0.7)-0.1,40*Sin(0.7)-0.1,-0.1, 40*Cos(0.7)+0.1,40*Sin(0.7)+0.1,0.1};
