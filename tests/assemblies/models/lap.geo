// gmsh -3 lap.geo -setnumber h 3.5 -format msh41 -o lap.msh
// Single lap joint: two 1.2 mm aluminium sheets 150 x 25, three neat-fit 4.8 mm fasteners. tet10.
DefineConstant[ h = 3.5, order = 2, t = 1.2 ];
SetFactory("OpenCASCADE");
// Pick: s() = the surfaces of volumes v() that lie in the box b().
Macro Pick
  s() = Surface In BoundingBox{b(0)-1e-3, b(1)-1e-3, b(2)-1e-3, b(3)+1e-3, b(4)+1e-3, b(5)+1e-3};
  o_() = s(); o_() -= Abs(Boundary{ Volume{v()}; }); s() -= o_();
Return
For k In {0:1}
  Box(1) = {-120+90*k,-12.5,-t+t*k, 150,25,t};
  For i In {0:2}
    Cylinder(2+i) = {20*(i-1),0,-5, 0,0,10, 2.4};
  EndFor
  BooleanDifference(10+k) = {Volume{1}; Delete;}{Volume{2:4}; Delete;};
EndFor
For i In {0:2}
  x = 20*(i-1); Cylinder(1) = {x,0,-t, 0,0,2*t, 2.4}; Cylinder(2) = {x,0,t, 0,0,2, 4.2}; Cylinder(3) = {x,0,-t-2, 0,0,2, 4.2};
  BooleanUnion(20+i) = {Volume{1}; Delete;}{Volume{2,3}; Delete;};
EndFor
Physical Volume("sheets") = {10,11}; Physical Volume("rivets") = {20:22};
v() = {10,11}; b() = {-120,-99,-9, -120,99,9}; Call Pick;
Physical Surface("grip") = {s()}; e() = s();
b() = {120,-99,-9, 120,99,9}; Call Pick;
Physical Surface("pull") = {s()}; e() += s();
b() = {-200,-99,0, 200,99,0}; v() = {10}; Call Pick;
Physical Surface("fay_low") = {s()}; e() += s();
v() = {11}; Call Pick;
Physical Surface("fay_up") = {s()}; e() += s();
a() = Abs(Boundary{Volume{10,11};}); a() -= e(); Physical Surface("sheet_faces") = {a()};
v() = {20:22}; b() = {-99,-99,-t, 99,99,t}; Call Pick;
Physical Surface("rivet_faces") = {s()};
Mesh.MeshSizeMax = h; Mesh.MeshSizeFromCurvature = 56/h; Mesh.ElementOrder = order;
// To hold the fasteners' spin: --fix seams=y
Physical Point("seams") = Point In BoundingBox{-99,-0.1,t+1.9, 99,0.1,t+2.1};
