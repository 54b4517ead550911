// The upper half of a sector of gapped_inductor.toml, in mm.
//   gmsh -3 gapped_inductor_3d.geo [-setnumber size 1]
SetFactory("OpenCASCADE");
DefineConstant[size = 0.5, degrees = 2];

Rectangle(1) = {0, 0, 0, 40, 38.1};
Rectangle(2) = {9.9, 0, 0, 19.65, 28.2};
Rectangle(3) = {0, 0, 0, 9.9, 2.1};
Rectangle(4) = {12.6, 0, 0, 14, 25};
BooleanFragments{ Surface{1:4}; Delete; }{}
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{:}; }
Extrude {{0, 0, 1}, {0, 0, 0}, degrees * Pi / 180} { Surface{:}; Layers{1}; }
Coherence;

e = 0.05;
coil() = Volume In BoundingBox{12, -e, -e, 26.6 + e, 30, 25 + e};
air() = Volume In BoundingBox{-e, -e, -e, 29.55 + e, 30, 28.2 + e};
yoke() = Volume{:};
yoke() -= air();
air() -= coil();
middle() = Surface In BoundingBox{-e, -e, -e, 50, 50, e};
walls() = Abs(CombinedBoundary{ Volume{:}; });
walls() -= middle();
Physical Volume("coil") = coil();
Physical Volume("yoke") = yoke();
Physical Volume("air") = air();
Physical Surface("middle") = middle();
Physical Surface("walls") = walls();

// Fine at the gap's corner, on the winding's inner face and at its tips.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * Min(Min(6, 0.25 + 0.35 * Sqrt((x - 9.9)^2 + (z - 2.1)^2)), Min(0.9 + 0.3 * Sqrt((x - 12.6)^2 + 0.1 * z^2), 1.1 + 0.4 * Abs(z - 25) + 0.3 * Max(0, Abs(x - 19.6) - 7)))", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
