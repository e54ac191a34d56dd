// gmsh -3 flange.geo -setnumber h 7 -format msh41 -o flange.msh
// Quarter of a DN200 joint: two 8 mm flanges on 4 mm pipes, 6 of 24 M10 bolts in 11 mm holes. tet10 (order=1: tet4).
DefineConstant[ h = 7, order = 2 ];
SetFactory("OpenCASCADE");
// Pick: s() = the surfaces of volumes v() that lie in the box b().
Macro Pick
  s() = Surface In BoundingBox{b(0)-1e-3, b(1)-1e-3, b(2)-1e-3, b(3)+1e-3, b(4)+1e-3, b(5)+1e-3};
  o_() = s(); o_() -= Abs(Boundary{ Volume{v()}; }); s() -= o_();
Return
For k In {0:1}
  g = 1-2*k; z0 = -8*k; zp = -60*k;
  Cylinder(1) = {0,0,z0, 0,0,8, 140, Pi/2}; Cylinder(2) = {0,0,zp, 0,0,60, 104, Pi/2};
  BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
  Cylinder(4) = {0,0,-70, 0,0,140, 100};
  For i In {0:5}
    a = (i+0.5)*Pi/12; Cylinder(5+i) = {124*Cos(a),124*Sin(a),-20, 0,0,40, 5.5};
  EndFor
  BooleanDifference(100+k) = {Volume{3}; Delete;}{Volume{4:10}; Delete;};
EndFor
For i In {0:5}
  a = (i+0.5)*Pi/12; x = 124*Cos(a); y = 124*Sin(a);
  Cylinder(1) = {x,y,-8, 0,0,16, 5}; Cylinder(2) = {x,y,8, 0,0,6.4, 8.5}; Cylinder(3) = {x,y,-16, 0,0,8, 8.5};
  BooleanUnion(200+i) = {Volume{1}; Delete;}{Volume{2,3}; Delete;};
EndFor
Physical Volume("upper") = {100}; Physical Volume("lower") = {101}; Physical Volume("bolts") = {200:205};
v() = {100,101}; b() = {0,-1,-99, 0,200,99}; Call Pick;
Physical Surface("x0") = {s()}; sy() = s();
b() = {-1,0,-99, 200,0,99}; Call Pick;
Physical Surface("y0") = {s()};
b() = {-1,-1,60, 200,200,60}; Call Pick;
Physical Surface("top") = {s()};
b() = {-1,-1,-60, 200,200,-60}; Call Pick;
Physical Surface("bottom") = {s()};
b() = {-1,-1,-60, 101,101,60}; Call Pick;
Physical Surface("bore") = {s()};
b() = {-1,-1,8, 200,200,8}; Call Pick;
t() = s(); b() = {-1,-1,-8, 200,200,-8}; Call Pick;
Physical Surface("backs") = {s(), t()};
b() = {-1,-1,0, 200,200,0}; v() = {100}; Call Pick;
Physical Surface("face_up") = {s()};
v() = {101}; Call Pick;
Physical Surface("face_low") = {s()};
v() = {200:205}; b() = {-1,-1,8, 200,200,8}; Call Pick;
t() = s(); b() = {-1,-1,-8, 200,200,-8}; Call Pick;
Physical Surface("heads") = {s(), t()};
Mesh.MeshSizeMax = h; Mesh.MeshSizeFromCurvature = 70/h; Mesh.ElementOrder = order;
// Two points on each bolt, to hold its spin and slide with no force: --fix pa=x,y --fix pb=y
For i In {0:5}
  a = (i+0.5)*Pi/12; x = 124*Cos(a); y = 124*Sin(a);
  pa() += Point In BoundingBox{x+8.4,y-0.1,7.9, x+8.6,y+0.1,8.1}; pb() += Point In BoundingBox{x+4.9,y-0.1,7.9, x+5.1,y+0.1,8.1};
EndFor
Physical Point("pa") = {pa()}; Physical Point("pb") = {pb()};
