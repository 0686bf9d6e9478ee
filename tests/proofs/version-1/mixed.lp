Maximize
 obj: x + 0.3 y - k + [ 4 x * k - 2 y * z + 2 x * z - 2 k ^2 ] / 2 + 1.5
Subject To
 budget: x + y + k <= 5.5
 balance: x - 2 y + z = 0.7
 ring: [ x ^2 + z ^2 ] = 5.3
 cap: [ y * k ] <= 2.9
Bounds
 x <= 4
 y <= 3
 -2 <= z <= 2
 k <= 4
Generals
 k
End
