// gmsh -3 bearing.geo -setnumber h 2 -format msh41 -o bearing.msh
// Half of a cylindrical roller bearing: 9 of 18 floating rollers (dia 10), no clearance, half width. Extruded wedges and hexes.
DefineConstant[ h = 2, order = 1, Z = 18, layers = 4 ];
SetFactory("OpenCASCADE");
// Pick: s() = the surfaces of volumes v() that lie in the box b().
Macro Pick
  s() = Surface In BoundingBox{b(0)-1e-3, b(1)-1e-3, b(2)-1e-3, b(3)+1e-3, b(4)+1e-3, b(5)+1e-3};
  o_() = s(); o_() -= Abs(Boundary{ Volume{v()}; }); s() -= o_();
Return
Rectangle(1) = {0,-60,0, 60,120};
Disk(2) = {0,0,0, 30}; Disk(3) = {0,0,0, 22}; Disk(4) = {0,0,0, 47}; Disk(5) = {0,0,0, 40};
BooleanDifference(6) = {Surface{2}; Delete;}{Surface{3}; Delete;}; BooleanDifference(7) = {Surface{4}; Delete;}{Surface{5}; Delete;};
BooleanIntersection(10) = {Surface{6}; Delete;}{Surface{1};}; BooleanIntersection(11) = {Surface{7}; Delete;}{Surface{1}; Delete;};
For i In {0:Z/2-1}
  a = -Pi/2 + (i+0.5)*2*Pi/Z; Disk(20+i) = {35*Cos(a),35*Sin(a),0, 5};
EndFor
For i In {0:Z/2+1}
  w() = Extrude{0,0,5}{Surface{(i < 2) ? 10+i : 18+i}; Layers{layers}; Recombine;}; vol(i) = w(1);
  If (i >= 2) rollers() += w(1); rf() += w(2); EndIf
EndFor
Physical Volume("rings") = {vol(0),vol(1)}; Physical Volume("rollers") = {rollers()}; Physical Surface("roller_faces") = {rf()};
v() = {vol()}; b() = {-1,-99,0, 99,99,0}; Call Pick;
Physical Surface("z0") = {s()}; e() = s();
b() = {-1,-99,5, 99,99,5}; Call Pick;
e() += s();
b() = {0,-99,0, 0,99,5}; Call Pick;
Physical Surface("x0") = {s()}; e() += s();
v() = {vol(0)}; b() = {-1,-23,0, 23,23,5}; Call Pick;
s() -= e(); Physical Surface("bore") = {s()}; e() += s();
b() = {-1,-41,0, 41,41,5}; v() = {vol(0),vol(1)}; Call Pick;
s() -= e(); Physical Surface("races") = {s()}; e() += s();
a() = Abs(Boundary{Volume{vol(1)};}); a() -= e(); Physical Surface("housing") = {a()};
Field[1] = MathEval; Field[1].F = Sprintf("%g*Min(1,0.15+0.25*Abs(Abs(Sqrt(x*x+y*y)-35)-5))", h); Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0; Mesh.RecombineAll = 1; Mesh.ElementOrder = order; Mesh.SecondOrderIncomplete = 1;
// To hold the rollers' spin: --fix seams=y
For i In {0:Z/2-1}
  a = -Pi/2 + (i+0.5)*2*Pi/Z; x = 35*Cos(a)+5; y = 35*Sin(a);
  seams() += Point In BoundingBox{x-1e-3,y-1e-3,4.9, x+1e-3,y+1e-3,5.1};
EndFor
Physical Point("seams") = {seams()};
