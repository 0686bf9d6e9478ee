\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 7 (2 binary, 0 integer, 0 implicit integer, 5 continuous)
\   Constraints      : 6
Minimize
 Obj: -5 b0 +1 b1 +1 x2 -3 x0 -2 x1
Subject to
 i: b0 = 1 ->  +1 x0 +1 x1 <= +1
 j: b1 = 0 ->  -1 x0 -1 x2 <= -1
Bounds
 0 <= b0 <= 1
 0 <= b1 <= 1
 -2 <= x2 <= 3
 -2 <= x0 <= 3
 -2 <= x1 <= 3
Binaries
 b0 b1
SOS
 s1: S1:: x0:0 x1:1
 s2: S2:: x0:1 x1:2 x2:5
End
