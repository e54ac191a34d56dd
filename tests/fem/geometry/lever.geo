// A hub on a pin, with a lever whose end is 0.02 above a stop.
SetFactory("OpenCASCADE");
Rectangle(1) = {-2, -2, 0, 4, 4};
Rectangle(2) = {2, -0.3, 0, 4, 0.6};
Disk(3) = {0, 0, 0, 1};
BooleanUnion(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};
BooleanDifference(5) = {Surface{4}; Delete;}{Surface{3}; Delete;};
Disk(6) = {0, 0, 0, 1};
Rectangle(7) = {5, -1, 0, 1, 0.68};
Mesh.MeshSizeMax = 0.3;
Physical Surface("hub") = {5};
Physical Surface("pin") = {6};
Physical Surface("stop") = {7};
rim() = Abs(Boundary{Surface{6};});
hole() = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};
hole() -= rim();
Physical Curve("rim") = rim();
Physical Curve("hole") = hole();
Physical Curve("clamp") = {Curve In BoundingBox{-3, 1.9, -1, 3, 2.1, 1},
                           Curve In BoundingBox{-3, -2.1, -1, 3, -1.9, 1}};
Physical Curve("push") = Curve In BoundingBox{1.9, 0.29, -1, 7, 0.31, 1};
Physical Curve("lever") = Curve In BoundingBox{1.9, -0.31, -1, 7, -0.29, 1};
Physical Curve("seat") = Curve In BoundingBox{4, -0.33, -1, 7, -0.31, 1};
Physical Curve("base") = Curve In BoundingBox{4, -1.1, -1, 7, -0.9, 1};
