Maximize
 gain: 3 size - 0.25 cost + least + 2.25 most + 6 both - 1.5 either + 1.5 taxi - 1 length + widest + [ x * y - 2 y * z ] / 2
Subject To
 budget: x + 2 y + z + 3 p + 2 q <= 4.5
 link: x - z - 2 p <= 1.5
Bounds
 -2 <= x <= 3
 -2 <= y <= 3
 -2 <= z <= 3
 least free
 most free
Binaries
 p q both either
General Constraints
 pressed_up: size = ABS ( x )
 pressed_down: cost = ABS ( z )
 low: least = MIN ( x , y , 1.5 )
 high: most = MAX ( y , z , -1 )
 all: both = AND ( p , q )
 any: either = OR ( p , q )
 one: taxi = NORM ( 1 ) ( x , y )
 two: length = NORM ( 2 ) ( x , z )
 infinity: widest = NORM ( INF ) ( y , z )
End
