\ Problem name: model
Maximize
 obj: + 0 x + 0 y + 0 z + __pwl(x) + __pwl(y) + __pwl(z) + [ + 1 x * y + 2 x * z
 - 6 y * z ] / 2
Subject To
 budget: + 1 x + 1 y + 1 z <= 4.5
Bounds
 -1 <= x <= 4
 -1 <= y <= 4
 -1 <= z <= 4
PWLObj
 x: (0, 0) (1, -1) (1, 1) (3, -4)
  (4, -9)
 y: (0, 1) (1, 2) (2, -1) (3, 0)
 z: (0, 0) (2, 1) (3, -2)
End
