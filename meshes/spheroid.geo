// A prolate spheroid of aspect 2, in quadratic triangles.
// Draw half of the meridional plane, in any unit of length: x is along the axis, with the
// front towards +x, and y is the distance from it.
axial = 2; equatorial = 1; far = 40;
fine = 0.1; coarse = 8;  // sizes of the cells on the body and on the far boundary

Point(1) = {0, 0, 0};
Point(2) = {axial, 0, 0, fine / 2};
Point(3) = {0, equatorial, 0, fine};
Point(4) = {-axial, 0, 0, fine / 2};
Point(5) = {-far, 0, 0, coarse};
Point(6) = {0, far, 0, coarse};
Point(7) = {far, 0, 0, coarse};

Ellipse(1) = {2, 1, 2, 3};
Ellipse(2) = {3, 1, 2, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 6};
Circle(5) = {6, 1, 7};
Line(6) = {7, 2};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

// The groups are optional where, as here, the geometry leaves no doubt.
Physical Curve("body") = {1, 2};
Physical Curve("axis") = {3, 6};
Physical Curve("far") = {4, 5};
Physical Surface("fluid") = {1};

Mesh.ElementOrder = 2;  // curved edges matter only with as_given = true
