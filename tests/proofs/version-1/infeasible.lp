Minimize
 obj: x + y
Subject To
 area: [ x * y ] >= 1.1
 length: x + y <= 2
Bounds
 x <= 2
 y <= 2
End
