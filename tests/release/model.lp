\ Four independent parts, on which presolve makes every kind of edit.
Maximize
 obj: first + second + 2 fixed - spare + u + [ -2 u ^2 - 2 u * v - 2 v ^2
   - 2 p * q - 6 q * r + 2 p ^2 + 4 r ^2 ] / 2
Subject To
 cap: fixed + spare + x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 <= 7
 one: - first + [ -3 x0 * x1 -4 x0 * x2 +3 x0 * x3 +8 x0 * x4 -7 x0 * x5 -9 x0 * x6 +8 x0 * x7
   +2 x0 * x8 -3 x0 * x9 -3 x1 * x2 +8 x1 * x3 +8 x1 * x4 +5 x1 * x5 -4 x1 * x6
   -3 x1 * x7 -4 x1 * x8 +5 x1 * x9 -9 x2 * x3 -7 x2 * x4 -4 x2 * x5 -9 x2 * x6
   +2 x2 * x7 -9 x2 * x8 +2 x2 * x9 +8 x3 * x4 +5 x3 * x5 +5 x3 * x6 +5 x3 * x7
   +8 x3 * x8 -4 x3 * x9 +3 x4 * x5 -7 x4 * x6 -9 x4 * x7 -4 x4 * x8 +8 x4 * x9
   -3 x5 * x6 +2 x5 * x7 +5 x5 * x8 +2 x5 * x9 +5 x6 * x7 +5 x6 * x8 +3 x6 * x9
   +5 x7 * x8 -3 x7 * x9 +3 x8 * x9 ] >= 0
 two: - second + [ -9 y0 * y1 +2 y0 * y2 -4 y0 * y3 +3 y0 * y4 -7 y0 * y5 -3 y0 * y6 +2 y0 * y7
   +2 y0 * y8 -7 y0 * y9 -7 y1 * y2 +8 y1 * y3 +8 y1 * y4 -7 y1 * y5 +3 y1 * y6
   -7 y1 * y7 +5 y1 * y8 -4 y1 * y9 -9 y2 * y3 +2 y2 * y4 +5 y2 * y5 +5 y2 * y6
   -7 y2 * y7 -9 y2 * y8 -9 y2 * y9 +5 y3 * y4 +3 y3 * y5 +2 y3 * y6 -3 y3 * y7
   -9 y3 * y8 +2 y3 * y9 -9 y4 * y5 -7 y4 * y6 -7 y4 * y7 -9 y4 * y8 -3 y4 * y9
   +5 y5 * y6 +2 y5 * y7 +2 y5 * y8 -4 y5 * y9 -9 y6 * y7 +3 y6 * y8 +3 y6 * y9
   +3 y7 * y8 -4 y7 * y9 +5 y8 * y9 ] = 0
 tiny: 0.0009765625 y0 + 0.00048828125 y1 <= 0.0009765625
 single: 3 y2 <= 5
 simplex: p + q + r = 1
Bounds
 fixed = 3
 first free
 second free
 u free
 v free
 -1 <= x0 <= 1
 -1 <= x1 <= 2
 -1 <= x2 <= 3
 -1 <= x3 <= 1
 -1 <= x4 <= 2
 -1 <= x5 <= 3
 -1 <= x6 <= 1
 -1 <= x7 <= 2
 -1 <= x8 <= 3
 -1 <= x9 <= 1
 -1 <= y0 <= 1
 -1 <= y1 <= 2
 -1 <= y2 <= 3
 -1 <= y3 <= 1
 -1 <= y4 <= 2
 -1 <= y5 <= 3
 -1 <= y6 <= 1
 -1 <= y7 <= 2
 -1 <= y8 <= 3
 -1 <= y9 <= 1
End
